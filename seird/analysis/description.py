"""Who was simulated, and with what R0, found from the config that a file stores.

Only a built-in model is asked: a user's Python file never runs.
"""

import contextlib
import math
import warnings
from typing import TYPE_CHECKING, Any

from seird.config.parser import parse_config
from seird.config.shipped import default_files
from seird.config.tree import Tree, to_plain, walk
from seird.errors import ConfigError
from seird.models.people import Census
from seird.storage.reader import DataFile

if TYPE_CHECKING:
    from seird.plan.spec import UniverseSpec


def _config(file: DataFile) -> Tree:
    """The stored config, with its paths relative to the run folder."""
    text = file.root_attrs.get("config", "")
    return parse_config(text, str(file.path), file.run_folder, limited=False)


def is_built_in(file: DataFile) -> bool:
    """Whether one of seird's own models wrote a file, and not a user's model of the same name."""
    first_line = file.root_attrs.get("config", f"model: {file.model}").partition("\n")[0]
    return first_line == f"model: {file.model}" and file.model in default_files()


def is_deterministic(file: DataFile, config: dict[str, Any]) -> bool:
    """Whether a built-in model has `stochastic: false` in each scenario, and nothing adds chance.

    A drift adds it, and so do cases that arrive at a rate.
    """
    scenarios = [each or {} for each in (config.get("scenarios") or {"": {}}).values()]
    if any(each.get("stochastic", config.get("stochastic")) is not False for each in scenarios):
        return False
    blocks = [
        each.get(key) for each in (config, *scenarios) for key in ("varying", "interventions")
    ]
    return is_built_in(file) and not any(
        value and (key[-1:] == ("drift",) or key[-2:] == ("expose", "per_step"))
        for key, value in walk(blocks)
    )


def settings_of(file: DataFile) -> "UniverseSpec | None":
    """The stored config, checked again. None if that fails, as when its input files are gone."""
    from seird.models.registry import find_model
    from seird.plan.schemas import Reader

    if is_built_in(file) and (given := _config(file)):
        with contextlib.suppress(ConfigError):
            del given["model"]
            return Reader(find_model(file.model)).read(given)
    return None


def census_of(file: DataFile) -> Census:
    """The model's census for the stored config, or an empty one if the model cannot be asked."""
    with contextlib.suppress(ConfigError), warnings.catch_warnings(action="ignore"):
        if settings := settings_of(file):
            return settings.census
    return Census()


def _r0(file: DataFile) -> float | None:
    """R0 as the model computes it, or else as the config set it."""
    from seird.plan.r0_factor import r0_of

    with warnings.catch_warnings(action="ignore"):
        if settings := settings_of(file):
            return r0_of(settings)
    config = to_plain(_config(file))
    own = "R0" in parse_config(file.root_attrs.get("defaults", ""), "defaults", limited=False)
    return config.get("R0") if not own and config.get("transmissibility") == 1 else None


def describe(file: DataFile, indicators: DataFile) -> dict[str, Any]:
    """What `Run.describe` returns. `indicators` is the file that has that dataset."""
    census, piece = census_of(file), indicators.piece("indicators", with_values=True)
    people = census.people
    if piece and piece.values is not None and piece.coords["time"][0] == 0:
        first = dict(zip(piece.coords.get("indicator", ()), piece.values[0], strict=False))
        people = first.get("people", people)
    known = None if math.isnan(people) else round(people)
    return {"people": known, "place": census.place or None, "R0": _r0(file)}
