"""A config as it would have been on an earlier date, without the rows that came since."""

import dataclasses
import datetime
from typing import Any

from seird.config.dates import looks_like_date, read_date
from seird.config.schema import read_integer
from seird.config.tree import Tree
from seird.errors import ParameterError, blamed_on
from seird.plan.request import Request, windowed
from seird.plan.window import times_of_rows

Moment = str | int  # A date, or in a run without dates a time.


def read_moment(value: Any) -> Moment:
    """Raises `ValueError` with the remedy."""
    if isinstance(value, datetime.date) or looks_like_date(str(value)):
        return read_date(str(value)[:10]).isoformat()
    return read_integer(value)


def later(moment: Moment, steps: int) -> Moment:
    """The date or time so many steps on."""
    return (
        moment + steps
        if isinstance(moment, int)
        else str(read_date(moment) + datetime.timedelta(steps))
    )


def _tables_until(node: Any, moment: Moment) -> Any:
    """Curves and doses, whose tables end there too."""
    if isinstance(node, list):
        return [_tables_until(item, moment) for item in node]
    if not isinstance(node, dict):
        return node
    if isinstance(node.get("file"), str) or hasattr(node.get("file"), "suffix"):
        return node | {"known_on": moment}
    return {
        key: value if key == "set" else _tables_until(value, moment) for key, value in node.items()
    }


def _series_until(series: Any, moment: Moment) -> Any:
    """Without versions, the rows of an earlier date have since become complete."""
    if not isinstance(series, dict):
        return series
    own = {key: value for key, value in series.items() if key != "to"} | {"known_on": moment}
    if (shares := series.get("complete")) is not None and not series.get("as_of"):
        shares = shares if isinstance(shares, list) else [shares]
        own["complete"] = shares[int((times_of_rows(series, moment) > 0).sum()) :] or 1
    return own


def _until(tree: Tree, moment: Moment) -> Tree:
    cut: Tree = {
        key: _tables_until(tree[key], moment) for key in ("varying", "interventions") if key in tree
    }
    for name, series in (tree.get("data") or {}).items():
        with blamed_on("data", name):
            cut["data"] = cut.get("data", {}) | {name: _series_until(series, moment)}
    return tree | cut


def as_known_on(request: Request, moment: Moment, steps_ahead: int) -> Request:
    """The request's first scenario with what was known then, and a run that goes on from there."""
    given = _until(request.undated or request.given, moment)
    if scenarios := list(given.get("scenarios", {}).items())[:1]:
        given["scenarios"] = {name: _until(scenario, moment) for name, scenario in scenarios}
    given = windowed(dataclasses.replace(request, given=given)).given
    if isinstance(moment, str) and not given.get("start_date"):
        raise ParameterError(
            "at", f"`{moment}` is a date: give the config a `start_date`, or give times"
        )
    end = {"end_date" if given.get("start_date") else "num_steps": later(moment, steps_ahead)}
    kept = {k: v for k, v in given.items() if k not in ("end_date", "num_steps", "write_start")}
    return dataclasses.replace(request, given=kept | end)
