"""The series under `varying` that are the sliders' own: `values`, and `points` in steps.

A slider shows such a series and adds to it. So a saved run goes on where it was left.
"""

from typing import Any

from seird.config.curves import Points, Values, nested_at
from seird.config.tree import Tree, leaves, lookup, merge
from seird.config.validation import validate
from seird.errors import Key, ParameterError


def _curves_on(varying: Tree | None, key: Key) -> list[Any]:
    leaf = lookup(varying, key, [])
    return leaf if isinstance(leaf, list) else [leaf]


def _own_points(curves: list[Any]) -> Points | None:
    """The last curve of factors that each hold until the next, and do not repeat."""
    points = (curve for curve in reversed(curves) if isinstance(curve, Points))
    return next((each for each in points if each.between == "constant" and not each.period), None)


def _with_curves(varying: Tree | None, curves: dict[Key, list[Any]]) -> Tree | None:
    """`varying` with these curves in place of those that their keys had."""
    tree: Tree = {}
    for key, each in (
        {k: _curves_on(varying, k) for k, _ in leaves(varying or {})} | curves
    ).items():
        if each:
            tree = merge(tree, nested_at(key, each if each[1:] else each[0]), lambda *_: False)
    return tree or None


def _with_series(varying: Tree | None, key: Key, old: Any, new: Any) -> Tree | None:
    """The new series takes the old one's place, as a drift draws by its position in the list."""
    curves = _curves_on(varying, key)
    if dict in map(type, curves):
        raise ParameterError(key, "has curves for its parts, so it cannot have one as a whole")
    curves = [new if curve is old else curve for curve in curves] if old else [*curves, new]
    return _with_curves(varying, {key: curves})


def _joined(old: dict[str, Any], new: dict[int, Any]) -> dict[str, Any]:
    both = old | {str(time): value for time, value in new.items()}
    return dict(sorted(both.items(), key=lambda point: float(point[0])))


def factor_at(varying: Tree | None, key: Key, time: int) -> float:
    """What the slider of a factor shows."""
    own = _own_points(_curves_on(varying, key))
    return float(own.factor(time)) if own else 1.0


def has_other_curves(varying: Tree | None, key: Key, is_factor: bool) -> bool:
    """Whether curves multiply a key beyond what its slider shows."""
    curves = _curves_on(varying, key)
    own = _own_points(curves) if is_factor else None
    return any(curve is not own and not isinstance(curve, Values) for curve in curves)


def with_factors(varying: Tree | None, key: Key, factors: dict[int, float]) -> Tree | None:
    """`varying` with a key's factors from some times on. Factors that are all 1 leave no curve."""
    curves = _curves_on(varying, key)
    old = _own_points(curves)
    start = {"0": factor_at(varying, key, 0)}  # The first point would hold before its time too.
    new = validate(Points, {"points": _joined(start | (old.points if old else {}), factors)})
    if {*new.points.values()} == {1} and curves == [old]:
        return _with_curves(varying, {key: []})
    return _with_series(varying, key, old, new)


def with_values(varying: Tree | None, key: Key, values: dict[int, Any]) -> Tree | None:
    """`varying` with a key's values from some times on."""
    old = next((curve for curve in _curves_on(varying, key) if isinstance(curve, Values)), None)
    new = validate(Values, {"values": _joined(old.values if old else {}, values)})
    return _with_series(varying, key, old, new)


def without_values(varying: Tree | None) -> Tree | None:
    """`varying` with its factors alone."""
    factors = {
        key: [curve for curve in _curves_on(varying, key) if not isinstance(curve, Values)]
        for key, _ in leaves(varying or {})
    }
    return _with_curves(varying, factors)
