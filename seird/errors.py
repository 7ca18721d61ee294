"""What can go wrong, and how the user is told."""

import contextlib
import difflib
import errno
import os
import re
import shlex
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

WINDOWS = os.name == "nt"
DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

Key = tuple[str | int, ...]


class ConfigError(ValueError):
    """Bad input. The message says where it is and what to do about it."""


class ParameterError(ConfigError):
    """A bad value, known by its key. Whoever read the config adds the file and the line."""

    def __init__(self, key: str | Key, problem: str) -> None:
        self.key: Key = tuple(key.split(".")) if isinstance(key, str) else key
        self.problem = problem
        super().__init__(self.key, problem)

    def __str__(self) -> str:
        return f"{dotted(self.key)}: {self.problem}" if self.key else self.problem


@contextlib.contextmanager
def blamed_on(*key: str | int) -> Iterator[None]:
    """Name the parameter in an error that was raised without knowing it."""
    try:
        yield
    except ParameterError as error:
        raise ParameterError((*key, *error.key), error.problem) from None
    except ValueError as error:
        raise ParameterError(key, str(error)) from None


class RunError(RuntimeError):
    """A failure that is not the input's fault, such as a full disk."""


class Notice(UserWarning):
    """Something the user should know, which does not stop the work."""


def notice(message: str) -> None:
    """Tell the user something, as a `Notice` warning."""
    warnings.warn(message, Notice, stacklevel=2)


def command_line(*arguments: object) -> str:
    """A seird command to paste into a shell, in which a user's path stays one word."""
    words = ["seird", *map(str, arguments)]
    return " ".join(map(_quoted_for_windows, words)) if WINDOWS else shlex.join(words)


def _quoted_for_windows(word: str) -> str:
    """In double quotes, which both cmd and PowerShell take."""
    if re.fullmatch(r"[\w\\/:.+-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', r"\1\1\2\2", word) + '"'


def dotted(key: Key) -> str:
    """`("a", "b", 0)` as `a.b[0]`."""
    text = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key)
    return text.removeprefix(".")


def describe(value: Any) -> str:
    """A value as an error message shows it."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None:
        return "an empty value"
    text = str(value)
    return f"`{text if len(text) <= 60 else text[:60] + '…'}`"


def some_of(names: Sequence[str], most: int = 4) -> str:
    """The first few of some names, and how many more there are."""
    listed = ", ".join(names[:most])
    return f"{listed} and {len(names) - most:,} more" if len(names) > most else listed


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is most likely a misspelling of."""
    if word.isdigit():  # A code that looks alike stands for something else.
        choices = [c for c in choices if not c.isdigit() or c.lstrip("0") == word.lstrip("0")]
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1)
    return by_lower[close[0]] if close else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that leads from a wrong name to a right one."""
    choices = list(choices)
    if match := nearest(word, choices):
        return f"Did you mean `{match}`?"
    if not choices:
        return "There is none to choose from."
    more = ", …" if len(choices) > 20 else ""
    return f"Choose from: {', '.join(choices[:20])}{more}."
