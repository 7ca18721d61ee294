"""Where a fit is judged: its sampler, its model against the data, and each of its priors."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from seird.config.priors import Distribution
from seird.inference.approximate_bayes import Approximate
from seird.inference.replicates import Reporter
from seird.inference.sampler import Method, Sample
from seird.plan.data_remarks import on_falling_tail, remarks_on
from seird.plan.matching import when
from seird.plan.priors import Prior, within_scenario
from seird.plan.spec import UniverseSpec

_FEWEST_APPROXIMATE = 90
_WIDENING_TO_MENTION, _WIDENING_TO_FAIL = 1.4, 2.5
_RARE, _VERY_RARE = 0.005, 0.002  # Among the reports that the fitted model would give.
_UNLIKELY = 0.015  # The same, for checks that can only qualify a fit.
_SMALL_MISS, _LARGE_MISS, _GROSS_MISS = 0.03, 0.2, 0.3  # As shares of all that was counted.
_FEWEST_TO_ONE_SIDE, _MISS_TO_ONE_SIDE = 3, 0.08  # Rows, and the share by which they differ.
_LITTLE_LEARNT = 0.8  # The posterior's width over the prior's, in normal scores.
_TIED = 0.85  # The share of a parameter's variance that the others explain.
_MORE_EFFORT = "Raise `--effort`, or narrow the priors"


class Finding(NamedTuple):
    """One thing that speaks against a fit."""

    text: str
    fails: bool = False
    remarks: Mapping[str, str] = {}  # For the table: a few words on each prior that it is about.
    topic: str = ""  # Findings of one topic are told once for all the regions that have them.


def judge_sampler(method: Method, sample: Sample, simulations: int) -> Iterator[Finding]:
    """The findings on whether the sampler converged."""
    spent = f"after {simulations:,} simulations"
    if not isinstance(method, Approximate):
        if sample.power < 1 or sample.size < method.fewest:
            state = (
                "it was still on its way from the priors to the data"
                if sample.power < 1
                else f"its draws were worth only {sample.size:,.0f} independent ones, and it takes "
                f"{method.fewest}"
            )
            yield Finding(
                f"The sampler did not converge: {spent} {state}. {_MORE_EFFORT}.",
                True,
                topic="sampler",
            )
        return
    widening = method.widening(sample)
    if sample.size < _FEWEST_APPROXIMATE or widening > _WIDENING_TO_FAIL or simulations < 1000:
        state = "too few had come close to the data"
        yield Finding(
            f"The sampler did not converge: {spent} {state}. {_MORE_EFFORT}.", True, topic="sampler"
        )
    elif widening > _WIDENING_TO_MENTION:
        yield Finding(
            f"The approximation is rough: some intervals are {widening:.1f} times as wide as the "
            "data would allow. A higher `--effort` narrows them.",
            topic="rough",
        )


def _normal_scores(
    counts: np.ndarray, replicates: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Of each value's rank in its row, as (data and then each replicate, row)."""
    both = np.vstack([counts, replicates])
    order, scores = (both + 1e-3 * rng.random(both.shape)).argsort(axis=0), np.empty(both.shape)
    by_rank = ndtri((np.arange(len(both)) + 0.5) / len(both))
    np.put_along_axis(scores, order, by_rank[:, np.newaxis], axis=0)
    return scores


def _rarity(*statistics: np.ndarray) -> float:
    """The share of the replicates in which a statistic is as large as in the data, at the least."""
    return min(float(np.mean(each >= each[0])) for each in statistics)


def judge_agreement(
    settings: UniverseSpec,
    reporter: Reporter,
    replicates: np.ndarray,
    exact: bool,
    rng: np.random.Generator,
) -> Iterator[Finding]:
    """The findings of a posterior predictive check, against `replicates` of the data."""
    for part, (name, matched) in zip(reporter.parts, reporter.matched.items(), strict=True):
        counts, reports = reporter.observed[part], replicates[:, part]
        width = max(1, len(counts) // 8)
        gaps = np.convolve(counts - reports.mean(axis=0), np.ones(width) / width, "same")
        miss = np.abs(gaps).sum() / max(np.maximum(counts, reports.mean(axis=0)).sum(), 1)
        scores, worst = _normal_scores(counts, reports, rng), np.abs(gaps).argmax()
        squares, products = (
            np.square(scores).sum(axis=1),
            (scores[:, 1:] * scores[:, :-1]).sum(axis=1),
        )
        rarity = _rarity(squares, products)
        # A large dispersion shrinks both of those. It leaves the autocorrelation as it is.
        is_excused = (
            _rarity(products / np.maximum(squares, 1e-9)) <= _UNLIKELY and miss > _GROSS_MISS
        )
        time = when(settings, matched.observed.times[matched.fitted][worst])
        where = f"around {time}, where the data lie {'above' if gaps[worst] > 0 else 'below'} it"
        unmatched = exact and matched.series.law == "none" and np.mean(reports != counts) > 0.01
        if unmatched or (rarity <= _VERY_RARE and miss > _LARGE_MISS):
            yield Finding(
                f"The model cannot produce these data: it misses `{name}` by more than chance "
                f"explains, most of all {where}. Change the model, or widen the priors.",
                True,
                topic="cannot produce",
            )
        elif is_excused:
            yield Finding(
                f"The model misses the shape of `{name}`, by {miss:.0%} of the counts and most of "
                f"all {where}. The fit takes that for noise, but the misses come in long runs to "
                "one side. Change the model, or widen the priors.",
                topic="shape",
            )
        elif rarity <= _RARE and miss > _SMALL_MISS:
            yield Finding(
                f"The model misses some of the shape of `{name}`, by {miss:.0%} of the counts and "
                f"most of all {where}. The intervals leave that out, so they are too narrow.",
                topic="shape",
            )


def judge_newest_rows(
    settings: UniverseSpec, reporter: Reporter, replicates: np.ndarray, rng: np.random.Generator
) -> Iterator[Finding]:
    """Finds newest rows that lie to one side of the fit: for too long, or by too much."""
    for part, (name, matched) in zip(reporter.parts, reporter.matched.items(), strict=True):
        counts, reports = reporter.observed[part], replicates[:, part]
        newest = _normal_scores(counts, reports, rng)[:, ::-1][:, : len(counts) // 2]
        if newest.shape[1] < _FEWEST_TO_ONE_SIDE:
            continue
        on_that_side = np.cumprod(np.sign(newest) == np.sign(newest[:, :1]), axis=1)
        lengths, sums = on_that_side.sum(axis=1), np.abs(newest * on_that_side).sum(axis=1)
        rows = slice(-lengths[0], None)
        ratio = counts[rows].sum() / max(np.median(reports[:, rows].sum(axis=1)), 1e-9)
        if (
            lengths[0] >= _FEWEST_TO_ONE_SIDE
            and _rarity(lengths, sums) <= _UNLIKELY
            and abs(ratio - 1) > _MISS_TO_ONE_SIDE
        ):
            since = when(settings, matched.observed.times[matched.fitted][rows][0])
            yield Finding(
                f"The newest {lengths[0]} rows of `{name}`, from {since} on, all lie "
                f"{'above' if ratio > 1 else 'below'} the fit, and a forecast will go on missing "
                "them. If transmission has changed, let it: `varying: {transmissibility: "
                "{drift: !prior [0.01, 0.3]}}`.",
                topic="one side",
            )


def judge_tails(
    settings: UniverseSpec, reporter: Reporter, replicates: np.ndarray
) -> Iterator[Finding]:
    """Finds newest rows that fall away, where `complete` does not say why and the model cannot."""
    for part, (name, matched) in zip(reporter.parts, reporter.matched.items(), strict=True):
        counts, reports = reporter.observed[part], replicates[:, part]
        if matched.newest_shares or not matched.of_events or len(counts) < 2:
            continue
        times = matched.observed.times[matched.fitted]
        below = np.mean(reports <= counts, axis=0)  # The share of reports that are as low.
        suspects = np.count_nonzero(matched.fitted[len(matched.fitted) - matched.num_incomplete :])
        drops = counts[-1] < min(counts[-2], 0.6 * np.median(reports[:, -1]))
        if suspects and below[-1] < 0.2:
            since = times[-suspects]
        elif matched.fitted[-1] and drops and below[-1] < 0.02:
            since = times[-1]
        else:
            continue
        yield Finding(
            f"The fit may have misread `{name}`: {on_falling_tail(settings, since)}.", topic="tail"
        )


def _thins_out(distribution: Distribution, chance: float, sign: int) -> bool:
    """Whether it is far less dense there than at its median. A flat one has no tail."""
    chances = 0.5 + sign * (np.array([chance / 2, 3 * chance / 2, 0.45, 0.55]) - 0.5)
    a, b, c, d = distribution.unrounded_quantile(chances)
    return "uniform" not in distribution.family and abs(b - a) / chance > 5 * abs(d - c) / 0.1


def judge_data(settings: UniverseSpec, reporter: Reporter) -> Iterator[Finding]:
    """A finding for each sign that a series was misread."""
    for name, matched in reporter.matched.items():
        for remark in remarks_on(settings, matched):
            if remark.is_doubt:
                yield Finding(f"The fit may have misread `{name}`: {remark.text}.", topic="misread")


def _judge_edge(prior: Prior, scores: np.ndarray) -> Iterator[Finding]:
    """A limit of the key itself is no edge of the prior, and neither is 0. A tail always counts."""
    distribution, name = prior.distribution, prior.name
    for side, sign, edge in (("lower", 1, distribution.low), ("upper", -1, distribution.high)):
        pressing = f"`{name}` presses against the {side} edge of its prior"
        topic = f"{side} edge of {name}"
        near, middle, far = np.quantile(ndtr(sign * scores), [0.1, 0.5, 0.9])
        is_set = np.isfinite(edge) and edge not in (0, *prior.limits)
        if is_set and near < 0.26 * middle and far < 0.5:
            text = f"{pressing}, which cuts its interval off"
            remark = {name: f"cut off by the prior's {side} edge"}
            if (
                distribution.whole
                and edge == 1
                and within_scenario(prior.places[0])[0] == "initial"
            ):
                remedy = "The data want less than one first case, so let the run start later"
                yield Finding(f"{text}. {remedy}.", False, remark, topic)
            else:
                remedy = "Widen the prior, unless that edge is certain"
                yield Finding(f"{text}. {remedy}.", far < 0.1, remark, topic)
        elif middle < 0.005 and _thins_out(distribution, max(middle, 1e-7), sign):
            text = f"{pressing}, far out in its tail"
            remark = {name: f"far in the prior's {side} tail"}
            yield Finding(
                f"{text}. The prior and the data disagree: check both.",
                middle < 2e-4,
                remark,
                topic,
            )


def _listed(names: Sequence[str]) -> str:
    *others, last = (f"`{name}`" for name in names)
    return f"{', '.join(others)} and {last}" if others else last


def _tied(values: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Which are loose by themselves, and all but fixed by the others: by a sum or a product."""
    positive = values.min(axis=0) > 0
    logs = np.where(positive, np.log(np.where(positive, values, 1)), values)
    varies, explained = values.std(axis=0) > 0, np.zeros(values.shape[1])
    for form in (scores, logs) if varies.sum() > 1 else ():
        inverse = np.linalg.pinv(np.corrcoef(form[:, varies].T))
        explained[varies] = np.maximum(explained[varies], 1 - 1 / np.diag(inverse))
    return (explained > _TIED) & (scores.std(axis=0) > 0.3)


def judge_priors(
    priors: Sequence[Prior], values: np.ndarray, scores: np.ndarray
) -> Iterator[Finding]:
    """The findings on priors that cut, or that the data leave loose, from equal draws."""
    names, tied = np.array([prior.name for prior in priors]), _tied(values, scores)
    for prior, column in zip(priors, scores.T, strict=True):
        yield from _judge_edge(prior, column)
    if tied.any():
        yield Finding(
            f"The data tell of {_listed(names[tied].tolist())} only in combination"
            f"{' with the others' if tied.sum() == 1 else ''}: a change in one is made up for by "
            "another. Their intervals rest on the priors.",
            remarks=dict.fromkeys(names[tied].tolist(), "known only in combination"),
            topic="tied",
        )
    loose = (scores.std(axis=0) > _LITTLE_LEARNT) & (np.abs(scores.mean(axis=0)) < 0.6) & ~tied
    if loose.any():
        yield Finding(
            f"The data say little about {_listed(names[loose].tolist())}: "
            "the posterior is much like the prior.",
            remarks=dict.fromkeys(names[loose].tolist(), "much like its prior"),
            topic="loose",
        )
