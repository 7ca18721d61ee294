"""`!prior`: the distribution of a number that is not known."""

import dataclasses
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from seird.config.dates import looks_like_date, read_moment
from seird.config.schema import is_percentage, read_number
from seird.config.tree import Sweep, Tree, walk
from seird.errors import describe, suggest

_ARGUMENTS = {
    "uniform": (),
    "loguniform": (),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd", "cv"),
    "gamma": ("mean", "sd", "cv"),
    "beta": ("mean", "sd"),
    "exponential": ("mean",),
}
_LEAST_MASS = 1e-9
_DIGITS = 9
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])  # Those that are exact.

Function = Callable[[Any], Any]


def _rounded(values: np.ndarray) -> np.ndarray:
    """As if written with so many digits and read again, which only doubtful cases really are."""
    with np.errstate(all="ignore"):
        decimals = _DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        is_exact = (decimals >= 0) & (decimals < len(_POWERS_OF_TEN))
        powers = _POWERS_OF_TEN[np.where(is_exact, decimals, 0).astype(int)]
        whole = np.rint(values * powers)
        is_sure = is_exact & (np.abs(values * powers - whole) < 0.499)
    rounded = whole / powers
    rounded[~is_sure] = [float(f"{value:.{_DIGITS}g}") for value in values[~is_sure].tolist()]
    return rounded


@dataclass(frozen=True)
class Distribution:
    """One of the families, cut to the span from `low` to `high`."""

    family: str
    mean: float
    sd: float
    low: float
    high: float
    whole: bool = False
    in_percent: bool = False  # Some keys tell a share from a number by its `%`.
    dated: bool = False

    @property
    def _ends(self) -> tuple[float, float]:
        """Each whole number stands for all that rounds to it, so the outer ones get their due."""
        if not self.whole:
            return self.low, self.high
        low, high = np.ceil(self.low) - 0.5, np.floor(self.high) + 0.5
        return (low if self.family in ("uniform", "normal") else max(low, 0.0)), high

    def _uncut(self) -> tuple[Function, Function]:
        """The distribution function and its inverse, but for a linear map of the chances."""
        from scipy import special  # It would add a fifth to a short run without priors.

        mean, sd = self.mean, self.sd
        match self.family:
            case "uniform":
                return np.asarray, np.asarray
            case "loguniform":
                return np.log, np.exp
            case "normal":
                return lambda x: special.ndtr(
                    (x - mean) / sd
                ), lambda p: mean + sd * special.ndtri(p)
            case "lognormal":
                width = math.sqrt(math.log1p((sd / mean) ** 2))
                centre = math.log(mean) - width**2 / 2
                return (
                    lambda x: special.ndtr((np.log(x) - centre) / width),
                    lambda p: np.exp(centre + width * special.ndtri(p)),
                )
            case "beta":
                size = mean * (1 - mean) / sd**2 - 1
                a, b = mean * size, (1 - mean) * size
                return lambda x: special.betainc(a, b, x), lambda p: special.betaincinv(a, b, p)
        shape, scale = (mean / sd) ** 2, sd**2 / mean  # The exponential is a gamma too.
        return (
            lambda x: special.gammainc(shape, x / scale),
            lambda p: special.gammaincinv(shape, p) * scale,
        )

    @functools.cached_property
    def _chances_at_ends(self) -> np.ndarray:
        low, high = self._ends
        with np.errstate(divide="ignore"):
            return self._uncut()[0](
                np.array([low, min(high, 1) if self.family == "beta" else high])
            )

    @property
    def is_empty(self) -> bool:
        """Whether its span leaves next to no chance."""
        start, end = self._chances_at_ends
        return not end - start > (0 if "uniform" in self.family else _LEAST_MASS)

    def cut(self, low: float, high: float) -> Self:
        """The same distribution, truncated to a narrower span."""
        return dataclasses.replace(self, low=max(low, self.low), high=min(high, self.high))

    def unrounded_quantile(self, chances: Any) -> np.ndarray:
        """The inverse of its distribution function, with a slope between whole numbers too."""
        start, end = self._chances_at_ends
        return self._uncut()[1](start + np.clip(chances, 1e-12, 1 - 1e-12) * (end - start))

    def quantile(self, chances: Any) -> np.ndarray:
        """The same, rounded so that machines agree."""
        values = self.unrounded_quantile(chances)
        if self.whole:
            return np.array(np.round(values).clip(np.ceil(self.low), np.floor(self.high)) + 0.0)
        return np.clip(_rounded(np.ravel(values)).reshape(np.shape(values)), self.low, self.high)

    def as_written(self, value: float) -> int | float | str:
        """A value as a config would have it."""
        if self.in_percent:
            return f"{100 * value:.{_DIGITS}g}%"
        return int(value) if self.whole else float(value)


def _numbers(arguments: Tree, family: str) -> dict[str, float]:
    known = ("distribution", "name", "low", "high", *_ARGUMENTS[family])
    numbers = {}
    for key, value in arguments.items():
        if key not in known:
            raise ValueError(f"a {family} prior takes no `{key}`. {suggest(key, known)}")
        if key not in ("distribution", "name"):
            try:
                numbers[key] = (read_number if key in ("sd", "cv") else read_moment)(value)
            except ValueError as error:
                raise ValueError(f"`{key}` {error}") from None
    return numbers


def _mean_and_sd(family: str, numbers: dict[str, float]) -> tuple[float, float]:
    if "mean" not in numbers:
        raise ValueError(f"a {family} prior needs a `mean`")
    mean = numbers["mean"]
    if family != "normal" and not 0 < mean < (1 if family == "beta" else math.inf):
        span = "lie between 0 and 1" if family == "beta" else "be more than 0"
        raise ValueError(f"the `mean` of a {family} prior must {span}")
    if family == "exponential":
        return mean, mean
    if ("sd" in numbers) == ("cv" in numbers):
        choice = "one of `sd` and `cv`" if "cv" in _ARGUMENTS[family] else "an `sd`"
        raise ValueError(f"a {family} prior needs {choice}")
    if not (sd := numbers["sd"] if "sd" in numbers else numbers["cv"] * mean) > 0:
        raise ValueError("its spread must be more than 0. For a known value, write the number")
    if family == "beta" and sd**2 >= mean * (1 - mean):
        raise ValueError(f"with this mean, `sd` must be less than {(mean * (1 - mean)) ** 0.5:.3g}")
    return mean, sd


def read_distribution(arguments: Any) -> Distribution:
    """The distribution that a `!prior` gives. Dates count from the `start_date`."""
    if any(isinstance(node, Sweep) for _, node in walk(arguments)):
        raise ValueError("takes plain numbers, and no sweep or other prior")
    if isinstance(arguments, list) and len(arguments) == 2:
        arguments = dict(zip(("low", "high"), arguments, strict=True))
    if not isinstance(arguments, dict):
        raise ValueError(
            "needs [low, high], or a mapping like {distribution: normal, mean: 2, sd: 1}"
        )
    if "distribution" not in arguments and "mean" in arguments:
        raise ValueError(f"needs a `distribution`: one of {', '.join(_ARGUMENTS)}")
    family = str(arguments.get("distribution", "uniform"))
    if family not in _ARGUMENTS:
        raise ValueError(
            f"there is no distribution {describe(family)}. {suggest(family, _ARGUMENTS)}"
        )
    numbers = _numbers(arguments, family)
    low, high = numbers.get("low", -math.inf), numbers.get("high", math.inf)
    if not low < high:
        raise ValueError("`low` must be less than `high`. For a known value, write the number")
    if "uniform" in family:
        if math.isinf(high - low):
            raise ValueError(f"a {family} prior needs `low` and `high`")
        if family == "loguniform" and low <= 0:
            raise ValueError("the `low` of a loguniform prior must be more than 0")
    places = [arguments[key] for key in ("low", "high", "mean") if key in arguments]
    distribution = Distribution(
        family,
        *((math.nan, math.nan) if "uniform" in family else _mean_and_sd(family, numbers)),
        low if family in ("uniform", "normal") else max(low, 0.0),
        min(high, 1.0) if family == "beta" else high,
        in_percent=any(map(is_percentage, places)),
        dated=any(map(looks_like_date, places)),
    )
    if distribution.low >= distribution.high or distribution.is_empty:
        raise ValueError("has next to no chance of lying between its `low` and `high`. Move them")
    return distribution
