"""The program's entry point, which turns a command's end into one message and an exit status."""

import codecs
import gc
import io
import os
import signal
import sys
from typing import Any

import click

from seird.cli import terminal
from seird.cli.commands import seird
from seird.errors import DISK_FULL, WINDOWS, ConfigError, RunError
from seird.streams import guard_streams


def status_of(arguments: list[str]) -> int:
    """Run a command line, print any error as one message, and return the exit status."""
    try:
        with terminal.showing_notices():
            try:
                return seird.main(arguments, prog_name="seird", standalone_mode=False) or 0
            finally:
                sys.stdout.flush()  # At exit, a full disk would get a traceback.
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        terminal.say("Interrupted.")
        return terminal.INTERRUPTED
    except ConfigError as error:
        terminal.say(f"Error: {error}")
        return 2
    except RunError as error:
        terminal.say(f"Error: {error}")
    except MemoryError:
        terminal.say("Error: out of memory")
    except OSError as error:
        place = f"{str(error.filename).removesuffix('.draft')}: " if error.filename else ""
        full = f"the disk is full ({error.strerror}). Make room, and try again"
        terminal.say(
            f"Error: {place}{full if error.errno in DISK_FULL else error.strerror or error}"
        )
    return 1


def _escape_unencodable(error: Any) -> tuple[str | bytes, int]:
    """A codec's error handler: pass a path's own bytes, and escape what else the locale lacks."""
    try:
        return codecs.lookup_error("surrogateescape")(error)
    except UnicodeError:
        return codecs.backslashreplace_errors(error)


def main() -> None:
    """Set the process up for the command line, run `sys.argv`, and exit."""
    # seird's own threads use the cores; idle BLAS threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # It would search every package.
    codecs.register_error("seird", _escape_unencodable)
    guard_streams()
    # Windows gives pipes and files a code page of the region, and only its console UTF-8.
    encoding = "utf-8" if WINDOWS and not os.environ.get("PYTHONIOENCODING") else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding, errors="seird")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Importing makes many objects and no garbage: searching them takes a fifth of a short run.
    gc.set_threshold(200_000)
    status = status_of(sys.argv[1:])
    gc.freeze()  # Or Python would search them all on its way out, for up to 0.4 s.
    sys.exit(status)
