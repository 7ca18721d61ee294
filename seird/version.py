"""The release, written once for the package and its build."""

__version__ = "1.1.0"
