"""How a parameter changes, in words: to a value, by a factor, or along a curve."""

import functools
from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import Any

from seird_plots.reporting.glossary import Glossary, Term, stratum_in_words, value_in_words
from seird_plots.stratified import by_what, parts_of, split
from seird_plots.wording import between, listed, short, some_names

MAX_TIMES = 4
MAX_PARTS = 5


def state_in_words(what: Term, value: Any) -> str:
    """What completes "… is" for a value that a parameter is set to."""
    if split(value):
        return _by_strata(value, functools.partial(state_in_words, what))
    if isinstance(value, list) and value and all(isinstance(each, str) for each in value):
        return some_names(value)
    if isinstance(value, bool):
        return f"switched {'on' if value else 'off'}"
    return (
        value_in_words(value, what.is_share) if isinstance(value, int | float | str) else "changed"
    )


def share_in_words(value: Any) -> str:
    """A share in per cent, or one for each stratum."""
    return state_in_words(Term("", is_share=True), value)


def factor_in_words(factor: Any) -> str:
    """What completes "… is" for a factor: `40% lower`, `3 times as high`."""
    if split(factor):
        return _by_strata(factor, factor_in_words)
    if not isinstance(factor, int | float):
        return "scaled"
    if factor in (0, 1):
        return "as usual" if factor else "zero"
    if factor >= 2:
        return f"{short(float(factor))} times as high"
    return f"{short(100.0 * abs(factor - 1))}% {'lower' if factor < 1 else 'higher'}"


def _by_strata(value: Any, in_words: Callable[[Any], str]) -> str:
    """A value by age, region or trait: each of a few parts, or the range of many."""
    if len(parts := parts_of(value)) <= MAX_PARTS:
        whom = [" ".join(stratum_in_words(*stratum) for stratum in path) for path, _ in parts]
        return listed([f"{in_words(v)} {who}" for (_, v), who in zip(parts, whom, strict=True)])
    values = [each for _, each in parts]
    if not all(isinstance(each, int | float) for each in values):
        return f"set {by_what(value)}"
    return f"{between(in_words(min(values)), in_words(max(values)))}, {by_what(value)}"


def times_in_words(times: list[float], words: Glossary) -> str:
    """Some times as a list, or many by their number and range."""
    times = sorted(set(times))
    if len(times) > MAX_TIMES:
        return (
            f"at each of {len(times):,} times from {words.time(times[0])} to"
            f" {words.time(times[-1])}"
        )
    return listed([words.on(times[0]), *map(words.time, times[1:])])


def rounds_in_words(people: int, verb: str, times: list[float], words: Glossary) -> str:
    """A clause on as many people at each of some times, with their sum."""
    who = "1 person is" if people == 1 else f"{people:,} people are"
    in_all = f", up to {people * len(times):,} in all" if times[1:] else ""
    return f"{who} {verb} {times_in_words(times, words)}{in_all}"


def curves_in_words(tree: Any, words: Glossary, above: tuple[str, ...] = ()) -> Iterator[str]:
    """A clause for each curve in the block `varying`, or in a block within it."""
    for name, given in tree.items() if isinstance(tree, dict) else ():
        what = words.parameter(*above, str(name))
        for curve in given if isinstance(given, list) else [given]:
            if isinstance(curve, dict) and (shape := _shape(what, curve, words)):
                yield f"{what.words} {shape}"
            else:
                yield from curves_in_words(curve, words, (*above, str(name)))


def _shape(what: Term, curve: dict[str, Any], words: Glossary) -> str:
    """The clause for one curve, without its subject. Empty if it is a block of parameters."""
    if isinstance(curve.get("season"), int | float):
        period = curve.get("period", 365.25)
        cycle = "with the seasons" if _is_a_year(period) else f"every {words.span(period)}"
        swing = f"{short(100.0 * curve['season'])}%"
        return f"rises and falls by {swing} {cycle}, with a high {words.on(curve['peak'])}"
    if _is_drift(curve):
        return _drift(curve, words)
    if isinstance(curve.get("file"), str):
        return f"follows the table “{PurePath(curve['file']).name}”"
    if _is_series(curve.get("points")):
        return _points(
            curve["points"], curve.get("between") == "linear", curve.get("period"), words
        )
    return _values(what, curve["values"], words) if _is_series(curve.get("values")) else ""


def _is_a_year(period: float) -> bool:
    return 364 < period < 367


def _is_drift(curve: dict[str, Any]) -> bool:
    return isinstance(curve.get("drift"), int | float)


def _drift(curve: dict[str, Any], words: Glossary) -> str:
    kick, fades = short(100.0 * curve["drift"]), curve.get("fades")
    text = f"drifts by chance, by about {kick}% every {words.span(curve['every'])}"
    return f"{text}, and a change fades over about {words.span(fades)}" if fades else text


def _is_series(block: Any) -> bool:
    return isinstance(block, dict) and all(isinstance(v, int | float) for v in block.values())


def _values(what: Term, values: dict[Any, Any], words: Glossary) -> str:
    steps = sorted((float(time), value) for time, value in values.items())
    if len(steps) > MAX_TIMES:
        return f"is changed {times_in_words([time for time, _ in steps], words)}"
    return "is " + listed(
        [f"{state_in_words(what, v)} from {words.time(time)}" for time, v in steps]
    )


def _points(points: dict[Any, float], linear: bool, period: float | None, words: Glossary) -> str:
    steps = sorted((float(time), factor) for time, factor in points.items())
    again = (
        f", and so again every {'year' if _is_a_year(period) else words.span(period)}"
        if period
        else ""
    )
    if len(steps) > MAX_TIMES:
        low, high = (short(100.0 * pick(points.values())) for pick in (min, max))
        return f"varies between {low} and {high}% of its usual value{again}"
    parts = [
        f"{factor_in_words(factor)} {words.on(time) if linear else f'from {words.time(time)}'}"
        for time, factor in steps
    ]
    if steps[0][0] > 0 and not period:  # The first factor holds before its time too.
        until = f" to {words.time(steps[0][0])}" if linear else ""
        parts[0] = f"{factor_in_words(steps[0][1])} from the start{until}"
    text = f"is {listed(parts)}{again}"
    return f"{text}, and changes steadily in between" if linear else text
