"""Names of columns, and of files under a locale that cannot spell them (on disk, UTF-8)."""

import os
import re
from pathlib import Path


def fold(name: str) -> str:
    """A column's name without what people vary: letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]", "", name).casefold()


def words_in(name: str) -> set[str]:
    """The words of a column's name in lower case, as `week` and `start` for `weekStart`."""
    return set(re.findall(r"[^\W_\d]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))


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
