"""Checking a plot's settings as far as that goes without data, and finding its function."""

import copy
import functools
import inspect
import re
from collections.abc import Callable
from typing import Any

import matplotlib
from dantro._dag_utils import parse_dag_minimal_syntax, parse_dag_syntax
from dantro.data_ops import available_operations

from seird_plots.engine.catalog import Catalog, import_named, suggest
from seird_plots.engine.creators import CREATORS
from seird_plots.engine.helper import Helper
from seird_plots.engine.plots_file import PlotsFile
from seird_plots.engine.style import OWN_STYLE_KEYS

# What dantro's manager and creators take for themselves. The rest goes to the plot function.
_GENERAL_KEYS = {
    *("creator", "plot_func", "file_ext", "debug", "creator_init_kwargs", "save_plot_cfg"),
    *("universes", "needs_attrs", "expected_multiverse_ndim", "style", "helpers", "animation"),
    *("use_dag", "select", "select_and_combine", "transform", "compute_only", "dag_options"),
    *("dag_object_cache", "dag_visualization", "invocation_options", "plot_func_kwargs"),
    *("needs_indicators", "needs_datasets", "needs"),
}
_REFUSED_KEYS = {
    "out_dir": "Choose the folder with -o",
    "default_out_dir": "Choose the folder with -o",
    "exist_ok": "A plot replaces its earlier file",
    "parallel": "Plots are drawn on all cores anyway",
}
_MAPPINGS = ("style", "helpers", "animation", "select", "select_and_combine", "dag_options")
_STYLE_KEYS = ("base_style", "rc_file", "ignore_defaults", *OWN_STYLE_KEYS)


def checked_settings(catalog: Catalog, name: str) -> dict[str, Any]:
    """The arguments for dantro's plot manager, or a `ConfigError` with file and line."""
    file, settings = catalog.files[name], catalog.resolve(name)
    for key, remedy in _REFUSED_KEYS.items():
        if key in settings:
            raise file.error(f"remove `{key}`. {remedy}", name, key)
    for key in _MAPPINGS:
        if not isinstance(settings.get(key) or {}, dict):
            raise file.error(f"`{key}` must be a mapping", name, key)
    extension = settings["file_ext"]
    if not isinstance(extension, str) or not re.fullmatch(r"\.?[A-Za-z0-9]+", extension):
        raise file.error("`file_ext` is a suffix, such as png, pdf or mp4", name, "file_ext")

    function = settings["plot_func"] = _find_function(settings, file, name)
    creator = settings.setdefault("creator", getattr(function, "creator", None) or "universe")
    if not isinstance(creator, str) or creator not in CREATORS:
        problem = f"there is no creator `{creator}`. {suggest(str(creator), CREATORS)}"
        raise file.error(problem, name, "creator")
    _check_arguments(function, settings, file, name)
    _check_names(settings.get("helpers"), _helper_names(), file, name, "helpers")
    _check_names(settings.get("style"), {*matplotlib.rcParams, *_STYLE_KEYS}, file, name, "style")
    _check_operations(settings, file, name)
    return settings


def _find_function(settings: dict[str, Any], file: PlotsFile, name: str) -> Callable[..., Any]:
    function = settings.get("plot_func")
    sources = {key: settings.pop(key, None) for key in ("module_file", "module")}
    key = "module_file" if sources["module_file"] else "module"
    if callable(function):
        return function
    if not isinstance(function, str) or not isinstance(sources[key], str):
        raise file.error(
            f"`{name}` does not say what to draw. Give it `based_on`, "
            "or `module_file` and `plot_func`",
            name,
        )
    module = import_named(sources[key], file, name, key)
    try:
        return functools.reduce(getattr, function.split("."), module)  # type: ignore[return-value]
    except AttributeError:
        known = [key for key, value in vars(module).items() if hasattr(value, "is_plot_func")]
        problem = f"{sources[key]} has no function `{function}`. {suggest(function, known)}"
        raise file.error(problem, name, "plot_func") from None


def _check_arguments(
    function: Callable[..., Any], settings: dict[str, Any], file: PlotsFile, name: str
) -> None:
    parameters = inspect.signature(function).parameters
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        _check_names(settings, {*parameters, *_GENERAL_KEYS} - {"data", "hlpr"}, file, name)


def _check_names(given: dict[Any, Any] | None, known: set[str], file: PlotsFile, *key: str) -> None:
    for name in given or {}:
        if name not in known:
            raise file.error(f"unknown key `{name}`. {suggest(str(name), known)}", *key, name)


def _helper_names() -> set[str]:
    available = Helper(out_path="").available_helpers
    return {*available, "setup_figure", "save_figure", "axis_specific"}


def _check_operations(settings: dict[str, Any], file: PlotsFile, name: str) -> None:
    steps = copy.deepcopy(settings.get("transform")) or []
    if not isinstance(steps, list):
        raise file.error("`transform` is a list of operations", name, "transform")
    meta_operations = (settings.get("dag_options") or {}).get("meta_operations") or {}
    known = {*available_operations(), *meta_operations}
    for position, step in enumerate(steps):
        key = (name, "transform", position)
        try:
            operation = parse_dag_syntax(**parse_dag_minimal_syntax(step))["operation"]
        except (TypeError, ValueError) as error:
            raise file.error(" ".join(str(error).split()), *key) from None
        if isinstance(operation, str) and operation not in known:
            raise file.error(f"unknown operation `{operation}`. {suggest(operation, known)}", *key)
