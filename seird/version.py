"""The release, written once for the package and its build."""

__version__ = "1.2.0"
