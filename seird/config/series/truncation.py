"""Right truncation: the newest counts are too low, as their reports have not all come in."""

import math

import numpy as np

_SHORTFALL = 0.6  # The newest row has less than this share of what the trend leads to expect.
_DEVIATIONS = 4
_THREE_WEEKS = 21
_LEAST_SCATTER = 0.05  # Of the logarithms.


def count_incomplete(times: np.ndarray, counts: np.ndarray, span: int) -> int:
    """How many of the newest rows fall away from the trend of those before them.

    For each length of a tail, a regression of the logarithms of the rows before it predicts that
    tail. The trend may bend down. The tail counts if its end lies far below the prediction, and far
    outside its error. Daily rows are also held against three weeks, with a factor for each weekday.
    """
    logs, deviations = np.log(counts + 0.5), {}
    for tail in range(1, min(7 if span == 1 else 4, len(counts) - 5) + 1):
        if logs[-1] >= logs[-tail - 1]:
            continue
        recent = _predict(times, logs, tail, span, 10 if span == 1 else 6)
        has_weeks = span == 1 and len(counts) - tail >= _THREE_WEEKS
        expected, error = _predict(times, logs, tail, span, _THREE_WEEKS) if has_weeks else recent
        shortfall = expected - logs[-tail:]
        is_short = min(expected[-1], recent[0][-1]) + math.log(_SHORTFALL) > logs[-1]
        if is_short and (shortfall > 0).all():
            noise = math.sqrt(error**2 + math.exp(-expected[-1]))  # With that of Poisson counts.
            deviations[tail] = shortfall[-1] / noise
    enough = max(_DEVIATIONS, max(deviations.values(), default=0) / 2)
    return max((tail for tail, deviation in deviations.items() if deviation > enough), default=0)


def _predict(
    times: np.ndarray, logs: np.ndarray, tail: int, span: int, window: int
) -> tuple[np.ndarray, float]:
    """The logarithms that are expected of the tail, and the standard error of the last."""
    rows, by_weekday = slice(-tail - window, None), window == _THREE_WEEKS
    ages, known = (times[rows] - times[-tail - 1]) / span, logs[rows][:-tail]
    levels = np.equal.outer(times[rows] % 7, range(7)) if by_weekday else np.ones((len(ages), 1))
    for powers in ((1, 2), (1,)):
        design = np.hstack([levels, np.power.outer(ages, powers)])
        inverse = np.linalg.pinv(design[:-tail])
        if (slopes := inverse @ known)[-1] < 0:
            break
    residuals = known - design[:-tail] @ slopes
    scatter = math.sqrt(residuals @ residuals / max(1, len(known) - design.shape[1]))
    leverage = np.square(design[-1] @ inverse).sum()
    return design[-tail:] @ slopes, max(scatter, _LEAST_SCATTER) * math.sqrt(1 + leverage)
