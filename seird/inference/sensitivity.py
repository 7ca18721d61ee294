"""Sobol indices: how much of each outcome's variance each prior explains, and how much chance.

The seed is one more factor. With a fresh seed in every simulation, chance would count towards the
total index of every parameter.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import ndtri

from seird.analysis.caveats import is_under_way, say_under_way
from seird.errors import ConfigError, notice
from seird.inference.journal import Journal
from seird.inference.statistics import FinalOutcomes
from seird.inference.study import Study
from seird.kernels.random import generator
from seird.plan.plan import Plan
from seird.plan.terms import all_outcomes
from seird.runner.ensemble import Ensemble
from seird.storage.folder import SENSITIVITY_FILE

_POINTS_AT_ONCE = 256
_MOST_POINTS = 4096
_PRECISE = 0.03  # Half the interval of a first-order index, at which it stops early.
_RESAMPLES = 200
_INDICES = ("first_order", "total")


def _simulate(journal: Journal, points: np.ndarray, width: int) -> np.ndarray:
    """(outcome, design, point). The designs are A, B, and A with each factor in turn from B."""
    a, b = np.hsplit(points, 2)
    mixed = [np.where(np.arange(a.shape[1]) == factor, b, a) for factor in range(a.shape[1])]
    chances = np.vstack([a, b, *mixed])
    values, seeds = journal.values_at(ndtri(chances[:, :-1])), (chances[:, -1] * 2**52).astype(int)
    results = journal.run(values, seeds, FinalOutcomes(), width)
    for row in values[np.isnan(results).all(axis=1)][:1]:
        named = ", ".join(f"{p.name} = {x:.4g}" for p, x in zip(journal.priors, row, strict=True))
        raise ConfigError(
            f"the config cannot run with {named}. Sobol indices need priors whose values all go "
            "together: narrow them. `seird check` says what is wrong with such draws"
        )
    return results.T.reshape(width, 2 + len(mixed), -1)


def _indices(results: np.ndarray) -> np.ndarray:
    """(index, factor), of one outcome."""
    designs = {"f_A": results[:1], "f_B": results[1:2], "f_AB": results[2:, np.newaxis]}
    found = stats.sobol_indices(func={k: v.copy() for k, v in designs.items()}, n=results.shape[1])
    return np.array([found.first_order, found.total_order])


def _rows(outcome: str, names: list[str], results: np.ndarray, seed: int) -> Iterator[list[object]]:
    """With bootstrap intervals. An outcome that never varies has no indices."""
    estimates = ends = np.full((2, 2, len(names)), math.nan)
    if np.ptp(results[:2]) > 1e-12 * np.abs(results).max():
        resamples = generator(seed, 1).integers(
            results.shape[1], size=(_RESAMPLES, results.shape[1])
        )
        ends = np.quantile(
            [_indices(results[:, each]) for each in resamples], [0.025, 0.975], axis=0
        )
        estimates = _indices(results)[np.newaxis]
    figures = np.vstack([estimates[:1], ends]).clip(0, 1)  # (estimate or end, index, factor)
    for factor in np.argsort(-estimates[0, 0], kind="stable"):
        yield [outcome, names[factor], *figures[:, :, factor].T.ravel()]


def _table(outcomes: list[str], names: list[str], results: np.ndarray, seed: int) -> pd.DataFrame:
    columns = [index + end for index in _INDICES for end in ("", "_low", "_high")]
    rows = (_rows(name, names, each, seed) for name, each in zip(outcomes, results, strict=False))
    return pd.DataFrame(itertools.chain(*rows), columns=["outcome", "parameter", *columns])


class Sensitivity(Study):
    """Sobol indices, by Saltelli's design over quasi-random points."""

    title = "Varying the priors of"

    def check(self, plan: Plan) -> None:
        if not all_outcomes(plan.first):
            raise ConfigError(
                f"{plan.model.name} names no `outcomes`, so there is nothing to explain"
            )
        if plan.first.run.data:
            notice(
                "`data` are not fitted here: the indices and outcomes are those of the priors. "
                "After `seird fit`, other values may matter most"
            )
        if len(scenarios := plan.coordinates.get("scenario", [])) > 1:
            notice(f"The indices are those of the first scenario, `{scenarios[0]}`")

    def work(self, ensemble: Ensemble, journal: Journal) -> None:
        """Double the points until the indices are precise, or the effort is spent."""
        if ensemble.kept(SENSITIVITY_FILE) is not None:
            return
        settings, names = ensemble.plan.first, [*(prior.name for prior in journal.priors), "seed"]
        outcomes, seed = list(all_outcomes(settings)), settings.run.seed
        most = 2 ** max(6, round(math.log2(_MOST_POINTS * self.effort)))
        points = stats.qmc.Sobol(2 * len(names), bits=52, rng=generator(seed, 0)).random(most)
        journal.expect(most * (len(names) + 2))
        results = np.empty((len(outcomes) + 1, len(names) + 2, 0))
        for part in np.split(points, max(1, most // _POINTS_AT_ONCE)):
            results = np.dstack([results, _simulate(journal, part, len(results))])
            if (number := results.shape[2]) == most or (
                number >= most / 4 and number.bit_count() == 1
            ):
                table = _table(outcomes, names, results, seed)
                widths = table["first_order_high"] - table["first_order_low"]
                if not (widths > 2 * _PRECISE / math.sqrt(self.effort)).any():
                    break
        if (share := np.mean(is_under_way(results[-1, 0]))) > 0.05:
            cut_off = say_under_way(f" in {share:.0%} of the simulations")
            notice(f"{cut_off} The indices are those of outcomes up to then")
        ensemble.keep(
            SENSITIVITY_FILE, table.round(4).to_csv(index=False, lineterminator="\n").encode()
        )
