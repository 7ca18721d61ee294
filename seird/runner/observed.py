"""The series of `data` as a universe's file holds them."""

import functools
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np

from seird.config.run_keys import RunKeys
from seird.plan.matching import Matched
from seird.storage.format import SPANS, Contents, Variable

SERIES_DIMS = ("time", "series")


def spans_at_each_time(matched: Matched, length: int) -> np.ndarray:
    """The steps that a report covers at each time. Without a row there, as the next would."""
    observed, rows, times = matched.observed, matched.in_run, np.arange(length)
    spans = observed.usual_spans.take(observed.times.searchsorted(times), mode="clip")
    spans[observed.times[rows]] = observed.spans[rows]
    return spans


def _period(matched: Matched, unit: str) -> str:
    """Such as `7 days`, if a value is a sum over several steps."""
    spans = np.unique(matched.observed.usual_spans).tolist()
    if not matched.of_events or spans == [1]:
        return ""
    return f"{' or '.join(map(str, spans))} {unit}"


def _first_incomplete(matched: Matched, length: int) -> int:
    """The time from which the rows are incomplete. It lies past the run if none is."""
    number = matched.num_incomplete
    return int(matched.observed.times[-number]) if number else length


@dataclass(frozen=True)
class _Data:
    """Some series. They are equal if they differ only in how they are reported, as draws do."""

    rows: Hashable
    matched: Mapping[str, Matched] = field(compare=False)


def lay_out_data(matched: Mapping[str, Matched], run: RunKeys) -> Contents:
    """`observed`, a blank for `predicted`, and any unlike spans. Equal ones are one object."""
    rows = tuple(
        (name, m.observed, m.fitted.tobytes(), m.of_events, m.series.per, m.num_incomplete)
        for name, m in matched.items()
    )
    unit = "days" if run.start_date else "steps"
    return _lay_out(_Data(rows, matched), run.num_steps + 1, run.output_times, unit)


@functools.lru_cache(1)
def _lay_out(data: _Data, length: int, written: range, unit: str) -> Contents:
    matched, contents = data.matched.values(), Contents()
    observed = np.full((length, len(matched)), np.nan)
    for column, each in zip(observed.T, matched, strict=True):
        column[each.observed.times[each.in_run]] = each.observed.values[each.in_run]
    spans = np.array([each.observed.times[each.fitted][[0, -1]] for each in matched])
    attrs = {"fitted_from": spans[:, 0].tolist(), "fitted_to": spans[:, 1].tolist()}
    attrs["summed_over"] = [_period(each, unit) for each in matched]
    attrs["per"] = [each.series.per or 0.0 for each in matched]
    attrs["incomplete_from"] = [_first_incomplete(each, length) for each in matched]
    observed, blank = observed[written], np.zeros((len(written), len(matched)))
    contents.coords["series"] = np.array(list(data.matched))
    contents.variables["observed"] = Variable(SERIES_DIMS, observed.dtype, attrs, observed)
    contents.variables["predicted"] = Variable(SERIES_DIMS, blank.dtype, {}, blank)
    if any(each.has_unlike_rows for each in matched):
        steps = np.array([spans_at_each_time(each, length) * each.of_events for each in matched])
        steps = steps.T[written].astype(np.int64, order="C")
        contents.variables[SPANS] = Variable(SERIES_DIMS, steps.dtype, {}, steps)
    return contents
