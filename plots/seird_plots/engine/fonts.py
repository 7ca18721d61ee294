"""Fonts for the letters that matplotlib's own lacks, such as those of Chinese names."""

import contextlib
import re
import warnings
from collections.abc import Iterator

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from seird import Notice

_MISSING = re.compile(r"Glyph (\d+) ")
_PLACEHOLDERS = "Last Resort"  # This font has a box for every letter.
_MOST_SHOWN = 12

fallbacks: list[str] = []  # The families that this process has found, for all its later plots.


@contextlib.contextmanager
def missing_letters() -> Iterator[set[str]]:
    """A set that at the end holds the letters which were drawn as boxes meanwhile."""
    letters: set[str] = set()
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING.pattern)
        yield letters
    for each in caught:
        if found := _MISSING.match(str(each.message)):
            letters.add(chr(int(found[1])))
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)


def add_fallbacks(letters: set[str]) -> bool:
    """Add installed fonts that have some of these letters. Return whether there was a new one."""
    before, wanted = len(fallbacks), {letter for letter in letters if letter.isprintable()}
    for path in sorted(font_manager.findSystemFonts(), key=_plain_first) if wanted else ():
        with contextlib.suppress(OSError, RuntimeError, ValueError):  # Not every file is a font.
            font = FT2Font(path)
            has = {letter for letter in wanted if font.get_char_index(ord(letter))}
            if has and font.scalable and not font.family_name.startswith(_PLACEHOLDERS):
                font_manager.fontManager.addfont(path)
                fallbacks.extend({font.family_name} - {*fallbacks})
                wanted -= has
        if not wanted:
            break
    return len(fallbacks) > before


def _plain_first(path: str) -> tuple[bool, str]:
    return bool(re.search("bold|italic|oblique|serif|mono|light|black", path.lower())), path


def mention(letters: set[str]) -> None:
    """Give a notice of letters that no installed font has."""
    if shown := "".join(sorted(filter(str.isprintable, letters)))[:_MOST_SHOWN]:
        text = f"The plots show boxes for letters such as {shown}, as no installed font has them."
        warnings.warn(f"{text} Install one, such as Noto Sans CJK, and plot again", Notice, 2)
