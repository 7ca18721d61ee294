"""The command line: arguments in, text out."""

from seird.cli.entry import main

__all__ = ["main"]
