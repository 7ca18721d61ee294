"""The plots on offer for a model, each with all that it inherits."""

import copy
import difflib
import functools
import importlib
import os
import re
import sys
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from types import ModuleType
from typing import Any

from dantro.exceptions import PlotConfigError
from dantro.plot._cfg import resolve_based_on
from dantro.plot_mngr import BASE_PLOTS_CFG_PATH
from matplotlib.colors import is_color_like
from paramspace import ParamSpace

from seird import ConfigError
from seird_plots.engine.failures import USER_MODULE_PREFIX, describe
from seird_plots.engine.plots_file import PlotsFile, read_plots_file
from seird_plots.models import bundled_paths, color_bases

# Plot configs of release 1.0.0 name these modules.
_MOVED = {
    "seird_plots.cities_graph": "seird_plots.models.cities.graph",
    "seird_plots.cities_prevalence": "seird_plots.models.cities.prevalence",
    "seird_plots.grid_operations": "seird_plots.models.grid.operations",
    "seird_plots.network_operations": "seird_plots.models.network.operations",
}

# One part of a plot's name: nothing that leaves the folder, hides a file, or that Windows refuses.
_NAME_PART = re.compile(r"(?![. ])[^\x00-\x1f\\:*?\"<>|]{1,100}(?<![. ])")


class Catalog:
    """A user's plot config, or else the model's default one, on top of the bundled bases."""

    def __init__(self, model: str, plots_cfg: Path | dict[str, Any] | None) -> None:
        bases = [_read(Path(BASE_PLOTS_CFG_PATH)), PlotsFile(color_bases(model))]
        bases += _bundled("base_plots.yml", model)
        defaults = _bundled("plots.yml", model)
        self.is_default = plots_cfg is None
        if plots_cfg is None:
            self._shown = defaults
        else:
            given = read_plots_file(plots_cfg) if isinstance(plots_cfg, Path) else None
            self._shown = [given or PlotsFile(dict(plots_cfg))]  # type: ignore[arg-type]

        files = bases + defaults + ([] if self.is_default else self._shown)
        # Our general bases share a pool with dantro's, so that its entries inherit our defaults.
        general = _entries(files[0]) | _entries(files[1]) | _entries(files[2])
        self._pools = [general, *map(_entries, files[3:])]
        self.default_colors = {k: v for file in bases for k, v in _colors(file).items()}
        self.default_cycle = general["style.prop_cycle.default"]["style"]["axes.prop_cycle"]
        self.given_colors = {k: v for file in self._shown for k, v in _colors(file).items()}
        self.optional = {name for file in files for name in _names(file, "_optional")}
        for file in files:
            for name in _names(file, "_modules"):
                import_named(name, file, "_modules")

        self.files = {name: file for file in self._shown for name in _plot_names(file)}
        if not self.files:
            raise self._shown[0].error("there is no plot in it")

    def choose(self, only: Iterable[str] | None) -> list[str]:
        """The plots that match any pattern, or without patterns the enabled ones."""
        if only is None:
            return [name for name in self.files if self._own(name).get("enabled", True)]
        chosen: set[str] = set()
        for pattern in only:
            matches = {name for name in self.files if name == pattern or fnmatchcase(name, pattern)}
            if not matches:
                raise ConfigError(f"no plot is named `{pattern}`. {suggest(pattern, self.files)}")
            chosen |= matches
        return [name for name in self.files if name in chosen]

    def resolve(self, name: str) -> dict[str, Any]:
        """A plot's settings, merged over those of its bases."""
        self._check_bases(name)
        pools = [(str(position), pool) for position, pool in enumerate(self._pools)]
        try:
            resolved = resolve_based_on(
                {"": {"based_on": [".defaults", name]}}, label="plot", base_pools=pools
            )[""]
        except (PlotConfigError, TypeError) as error:
            # dantro goes on to list every base there is.
            problem = re.split(r"\n| in the pool|  \(with", str(error))[0]
            raise self.files[name].error(problem, name, "based_on") from None
        resolved.pop("enabled", None)
        return resolved

    def _own(self, name: str) -> dict[str, Any]:
        return next(pool[name] for pool in reversed(self._pools) if name in pool)

    def _check_bases(self, name: str) -> None:
        bases = self._own(name).get("based_on") or []
        known = {base for pool in self._pools for base in pool}
        for base in bases if isinstance(bases, list | tuple) else [bases]:
            if not isinstance(base, str) or base not in known:
                problem = f"there is no base `{base}`. {suggest(str(base), known - {name})}"
                raise self.files[name].error(problem, name, "based_on")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that proposes the nearest of `choices` for a wrong name, or lists them."""
    choices = sorted(choices)
    if close := difflib.get_close_matches(word, choices, n=1):
        return f"Did you mean `{close[0]}`?"
    listed = 0 < len(choices) <= 40
    return f"Choose from: {', '.join(choices)}" if listed else "See the manual on plots"


def as_file_name(name: str) -> str:
    """A name from a config as a file name, in UTF-8 where the locale has no way to write it."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return os.fsdecode(name.encode("utf-8"))
    return name


def import_named(name: str, file: PlotsFile, *key: str) -> ModuleType:
    """Import a Python file beside the config, or an installed module, that `key` names."""
    try:
        if name.endswith(".py"):
            return _import_file((file.folder / Path(as_file_name(name)).expanduser()).resolve())
        return importlib.import_module(_MOVED.get(name, name), package="dantro.plot.funcs")
    except (Exception, SystemExit) as error:
        raise file.error(f"cannot import {name}: {describe(error)}", *key) from None


@functools.cache  # A second import would register the file's operations twice.
def _import_file(path: Path) -> ModuleType:
    module = ModuleType(f"{USER_MODULE_PREFIX}{len(sys.modules)}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


_read = functools.cache(functools.partial(read_plots_file, bundled=True))


def _bundled(name: str, model: str) -> list[PlotsFile]:
    return [_read(path) for path in bundled_paths(name, model)]


def _entries(file: PlotsFile) -> dict[str, dict[str, Any]]:
    """The plots and bases of a file, with the short forms written out."""
    entries = {}
    for name, entry in file.entries.items():
        if not isinstance(name, str):
            raise file.error(f"a plot's name is text. Put {name} in quotes", name)
        if isinstance(entry, ParamSpace):
            entry = copy.deepcopy(entry._dict)
        if name.startswith("_") and not isinstance(entry, dict):
            continue
        if isinstance(entry, bool) or entry == "inherit":
            entry = {"based_on": name, "enabled": bool(entry)}
        if not isinstance(entry, dict):
            raise file.error(f"`{name}` needs settings, such as `based_on: densities`", name)
        if not name.startswith("_") and not isinstance(entry.get("enabled", True), bool):
            raise file.error("`enabled` is true or false", name, "enabled")
        entries[name] = entry
    return entries


def _plot_names(file: PlotsFile) -> list[str]:
    # A base's name starts with one dot; `../x` or `./x` is meant as a path.
    names = [name for name in file.entries if not re.match(r"_|\.[^./\\]", name)]
    for name in names:
        if not all(_NAME_PART.fullmatch(part) for part in name.split("/")):
            raise file.error(
                f"`{name}` cannot name a file in the plots folder. Use letters, digits, `_`, "
                "and `/` between the names of subfolders",
                name,
            )
    return names


def _names(file: PlotsFile, key: str) -> list[str]:
    names = file.entries.get(key, [])
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise file.error(f"`{key}` is a list of names", key)
    return names


def _colors(file: PlotsFile) -> dict[str, Any]:
    colors = file.entries.get("_colors", {})
    if not isinstance(colors, dict):
        raise file.error("`_colors` maps names to colours", "_colors")
    for name, color in colors.items():
        if not is_color_like(color):
            raise file.error(f"`{color}` is not a colour", "_colors", name)
    return {str(name): color for name, color in colors.items()}
