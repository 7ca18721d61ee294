"""Checkpoints: a list of times, and beside it a list of values for each parameter to change."""

from collections.abc import Mapping
from typing import Any

from seird.config.dates import date_as_steps
from seird.config.schema import read_number
from seird.errors import ParameterError, suggest
from seird.models.network.setup.keys import DYNAMICS, FIXED
from seird.models.on_graph.testing.policy import BLOCKS
from seird.models.parameters import Change

ALIASES = {
    "Q": ("G_Q",),
    **{
        f"{rate}_I": (f"{rate}_pre", f"{rate}_sym", f"{rate}_asym")
        for rate in ("theta", "phi", "psi")
    },
}


def read_checkpoints(checkpoints: Any, known: tuple[str, ...] = DYNAMICS) -> dict[str, list[Any]]:
    """Check the form of checkpoints, and return the lists under their parameters' own names.

    The keys of errors are relative to the mapping.
    """
    if not isinstance(checkpoints, Mapping) or "t" not in checkpoints:
        raise ParameterError((), "needs a mapping with the times as `t`, as in {t: [20], p: [0.1]}")
    times = _read_times(checkpoints["t"])
    columns = {"t": times}
    for name, values in checkpoints.items():
        if name == "t":
            continue
        if name in FIXED:
            raise ParameterError((name,), "cannot change during a run")
        if name in BLOCKS and "settings" in known:
            raise ParameterError((name,), "changes only at whole steps: use `interventions`")
        if name not in known and name not in ALIASES:
            hint = suggest(str(name), (*known, *ALIASES))
            raise ParameterError((str(name),), f"unknown parameter. {hint}")
        if not _is_list(values) or len(values) != len(times):
            raise ParameterError((name,), f"needs a list of {len(times)} values, one for each time")
        for target in ALIASES.get(name, (name,)):
            if target == name or target not in checkpoints:  # The more specific name wins.
                columns[str(target)] = list(values)
    return columns


def written_as(name: str, checkpoints: Mapping[str, Any]) -> str:
    """The key under which a parameter got its list: its own name, or an alias such as `theta_I`."""
    aliases = (alias for alias, names in ALIASES.items() if name in names)
    return name if name in checkpoints else next(aliases)


def _is_list(values: Any) -> bool:
    return isinstance(values, list | tuple | range) or getattr(values, "ndim", 0) > 0


def _read_times(times: Any) -> list[float]:
    if not _is_list(times):
        raise ParameterError("t", "needs a list of times")
    try:
        numbers = [read_number(date_as_steps(time)) for time in times]
    except ValueError as error:
        raise ParameterError("t", str(error)) from None
    if min(numbers, default=0) < 0:
        raise ParameterError("t", f"a time cannot be negative, as {min(numbers):g} is")
    return numbers


def as_changes(columns: Mapping[str, list[Any]]) -> list[Change]:
    """Turn the lists into one change for each time, in order of time."""
    changes = [
        Change(time, {name: values[at] for name, values in columns.items() if name != "t"})
        for at, time in enumerate(columns["t"])
    ]
    return sorted(changes, key=lambda change: change.time)
