"""File names under a locale that cannot spell them. On disk they are taken to be UTF-8."""

import os
from pathlib import Path


def as_path(name: str | Path) -> Path:
    """A name from a config, in a form that the system takes."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return Path(os.fsdecode(str(name).encode(errors="surrogateescape")))
    return Path(name)


def as_text(name: str | Path) -> str:
    """A name or an argument from the system, in a form that a config takes."""
    try:
        return str(name).encode(errors="surrogateescape").decode(errors="replace")
    except UnicodeEncodeError:  # Half a surrogate pair, which stands for no byte either.
        return str(name).encode(errors="replace").decode()
