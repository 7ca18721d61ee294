"""Ages and contacts of countries, after Mistry et al. (2021). `data/README.md` has the format."""

import functools
from pathlib import Path
from typing import Any

import numpy as np

from seird.errors import describe, nearest
from seird.files.names import fold

FILE = Path(__file__).parent / "data" / "countries.npz"
SETTINGS = ("home", "school", "work", "community")
_OTHER_NAMES = {
    "czech": "Czechia",
    "czechrepublic": "Czechia",
    "uk": "United Kingdom",
    "us": "United States",
    "usa": "United States",
}


@functools.cache
def _names(file: Path) -> tuple[str, ...]:
    if not file.is_file():
        raise ValueError(
            f"this installation lacks the countries' figures, {file}. "
            "Give `ages` and `contacts` instead"
        )
    with np.load(file) as archive:
        return tuple(sorted({member.partition("/")[0] for member in archive.files}))


def find_country(name: Any) -> str:
    """The name as the data have it."""
    names = _names(FILE)
    spellings = _OTHER_NAMES | {fold(known): known for known in names}
    if (found := spellings.get(fold(str(name)))) in names:
        return str(found)
    hint = f"Did you mean `{match}`? " if (match := nearest(str(name), names)) else ""
    raise ValueError(
        f"there are no figures for {describe(name)}. {hint}"
        f"Give `ages` and `contacts`, or choose from: {', '.join(names)}"
    )


def load_country(name: str) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """People, and contacts a day by setting, in single years of which the last is open."""
    with np.load(FILE) as archive:
        matrices = archive[f"{name}/contacts"].astype(float)
        return archive[f"{name}/people"], dict(zip(SETTINGS, matrices, strict=True))
