"""Remarks on a series of `data`: what was assumed, and the signs that it was misread."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from seird.config.series.source import Remark
from seird.config.tree import Tree
from seird.config.validation import place_of
from seird.errors import notice, some_of
from seird.plan.matching import Matched, Observable, match_data, when
from seird.plan.spec import UniverseSpec

_MOST_REMARKS = 3  # On the regions of one series.


def _is_total(settings: UniverseSpec, observable: Observable) -> bool:
    """Whether it counts events, the dead, or kinds that people enter and never leave."""
    if observable.counted.events:
        return True
    kinds, _, outcomes = vocabulary = settings.vocabulary
    absorbing = (
        ~vocabulary.is_living if outcomes.absorbing is None else np.isin(kinds, outcomes.absorbing)
    )
    return bool(absorbing[observable.weights.reshape(-1, len(kinds)).any(axis=0)].all())


def _falls(counts: np.ndarray) -> bool:
    """By more than corrections would explain."""
    return bool(-np.diff(counts).clip(None, 0).sum() > max(1, 0.2 * counts.max()))


def on_falling_tail(settings: UniverseSpec, since: float) -> str:
    """What to say of rows that look incomplete from some time on."""
    return (
        f"the values from {when(settings, since)} on fall away, as if their reports had not all "
        "come in. Say how complete they are, from the newest back, as in `complete: [10%, 35%, "
        "60%]`, or leave them out with `to`. If they are final, write `complete: 100%`"
    )


def _on_the_tail(settings: UniverseSpec, matched: Matched) -> Iterator[Remark]:
    complete = matched.series.complete
    if complete and complete[0] > complete[-1] + 0.2:
        text = "`complete` starts with the newest row, which here is more complete than older ones"
        yield Remark(f"{text}. If the list is the wrong way round, reverse it", is_doubt=True)
    if (
        not matched.newest_shares
        and (number := matched.num_incomplete)
        and matched.fitted[-number:].any()
    ):
        # No doubt yet: a fit sees whether the model explains that fall.
        yield Remark(on_falling_tail(settings, matched.observed.times[-number]))


def remarks_on(settings: UniverseSpec, matched: Matched) -> Iterator[Remark]:
    """What was assumed in reading a series, and the signs that it means something else."""
    observed = matched.observed
    yield from observed.remarks
    yield from _on_the_tail(settings, matched)
    if len(rows := matched.unreported):
        times = some_of([when(settings, time) for time in observed.times[rows]])
        yield Remark(
            f"a 0 among large counts is taken for a missed report, on {times}. A fit all but"
            " ignores it, and the next row counts for little. If the 0 is true, write `missing:"
            " zero`"
        )
    if matched.of_events and not observed.values[matched.fitted].any():
        yield Remark("every value to fit is 0, so any estimate rests on the priors", is_doubt=True)
    is_level = not matched.of_events and matched.series.of is None
    if is_level and _falls(observed.values) and _is_total(settings, matched.observable):
        yield Remark(
            "the values rise and fall, as new events do, but are not matched to new events. "
            "If they are, match a `counter`, or an indicator such as `new_deaths`",
            is_doubt=True,
        )
    if len(early := observed.times[matched.series.in_span(observed.times) & ~matched.in_run]):
        yield Remark(
            f"left out {when(settings, early[0])}, which counts events from before the start of "
            "the run. To fit it too, let the run start earlier"
        )
    if not set(observed.times[matched.in_run].tolist()) <= set(settings.run.output_times):
        yield Remark("some values are not stored or drawn, as their times are not written")


def mention_data(settings: UniverseSpec, given: Tree) -> None:
    """Give a notice for each remark on a series, and for the first few on its regions."""
    counts: Counter[str] = Counter()
    for label, matched in match_data(settings).items():
        origin = getattr(place_of(("data", matched.name), given), "origin", None)
        where = f"{origin}: " if origin else ""
        for remark in remarks_on(settings, matched):
            counts[matched.name] += matched.region is not None
            if counts[matched.name] <= _MOST_REMARKS:
                notice(f"{where}in the series `{label}`, {remark.text}")
    for name, count in counts.items():
        if count > _MOST_REMARKS:
            notice(f"There are {count - _MOST_REMARKS:,} more remarks on the regions of `{name}`")
