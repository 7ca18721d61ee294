"""The goal along one choice, with the others at their best."""

import datetime
import math

import numpy as np

from seird.analysis.comparison import mean_interval
from seird.config.emitter import to_line
from seird.config.tree import Tree, to_plain
from seird.inference.search import Candidate, Search
from seird.inference.trials import Trials

# A value does about as well as the best if it loses no more than either of these.
_OF_THE_GAIN, _OF_THE_BEST = 0.05, 0.02


def profile_along(
    axis: int, best: Candidate, search: Search, trials: Trials, runs: range, without: float
) -> Tree:
    """One choice as `decision.json` has it. An interval is that of the difference to the best."""
    choice, line = trials.choices.choices[axis], search.line(best, axis)
    results, centre, span = search.results(line, runs), line.index(best), choice.distribution
    objective = results[..., 0]
    level = objective[centre].mean()
    loss, least, most = np.array([mean_interval(row - objective[centre]) for row in objective]).T
    allowed = min(_OF_THE_GAIN * abs(without - level), _OF_THE_BEST * abs(level))
    excess = search.excess(results)
    keeps = excess <= excess[centre]  # In these runs, the best itself may just miss a bound.
    errors = np.nan_to_num((most - least) / 2)
    beyond = np.where(keeps, loss - allowed - 1e-9 * abs(level), np.inf)
    keeps_bounds = search.keeps_bounds(best)
    values = trials.values[axis][[each[axis] for each in line]].tolist()
    written = [to_plain(span.as_written(value)) for value in values]
    if span.dated:
        start = datetime.date.fromisoformat(str(trials.choices.plan.first.run.start_date))
        written = [str(start + datetime.timedelta(v)) if v.is_integer() else v for v in values]
    sign = trials.goal.sign
    return {
        "name": choice.name,
        "key": [str(part) for part in choice.places[0]],
        "is_ordered": not span.options,
        "is_outside": choice in trials.choices.outside,
        "can_widen": [span.low > choice.limits[0], span.high < choice.limits[1]],
        "best": centre,
        "values": values,
        "written": written,
        "labels": [to_line(each) for each in written],
        "means": [None if math.isnan(mean) else sign * mean for mean in objective.mean(axis=1)],
        "errors": errors.tolist(),
        "keeps_bounds": (keeps if keeps_bounds else excess == 0).tolist(),
        "is_good": (beyond <= errors / 2).tolist(),  # About one standard error.
        "matters": bool((beyond > errors).any()),
    }
