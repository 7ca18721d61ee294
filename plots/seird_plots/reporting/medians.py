"""One config that stands for many draws, with the medians that the report's tables give."""

import statistics
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from seird_plots.reporting.results import Results
from seird_plots.runs import drawn_values, is_fit


class Prior(NamedTuple):
    """An uncertain value."""

    values: Any  # A pandas series, by the number of the draw.
    median: float  # Of all draws, or of a fit's whole posterior.


def list_priors(results: Results) -> list[Prior]:
    """The run's priors that are numbers. Regions fitted apart have no record of theirs."""
    run, dim = results.run, results.replicate_dim
    if results.apart or not results.drawn:
        return []
    table, priors = run.summary().drop_duplicates(dim).set_index(dim), []
    fitted = run.estimates().set_index("parameter")["median"] if is_fit(run) else {}
    for name in run.priors:
        if name in table and (drawn := drawn_values(table, name)).dtype.kind in "if":
            own = drawn.quantile(0.5, "nearest" if drawn.dtype.kind == "i" else "linear")
            priors.append(Prior(drawn, float(fitted.get(name, own))))
    return priors


def _median(values: list[float], priors: list[Prior], unit: float = 1) -> float:
    """That of the prior which has these values, or else their own."""
    same = (each for each in priors if np.allclose(unit * each.values, values, 1e-6, 0))
    return next((unit * each.median for each in same), statistics.median_low(values))


def _merged(configs: list[Any], priors: list[Prior]) -> Any:
    first = configs[0]
    if isinstance(first, dict):
        return {key: _merged([each.get(key) for each in configs], priors) for key in first}
    if isinstance(first, list):
        return [_merged([*items], priors) for items in zip(*configs, strict=False)]
    if all(each == first for each in configs):
        return first
    if isinstance(first, str):  # Only a share in per cent can be drawn.
        shares = [float(each.removesuffix("%")) for each in configs]
        return f"{_median(shares, priors, unit=100):.3g}%"
    middle = _median(configs, priors)
    is_whole = not any(isinstance(each, float) for each in configs)
    return type(first)(middle) if is_whole else float(f"{middle:.2g}")


def at_medians(configs: Mapping[int, Any], priors: list[Prior]) -> Any:
    """One config from those of some draws, by their numbers, with medians wherever they differ."""
    read = [each._replace(values=each.values[list(configs)]) for each in priors]
    return _merged(list(configs.values()), read)
