"""Poisson numbers by inversion, so that similar means and one random number give similar counts."""

import math
from typing import Any

import numpy as np

from seird.kernels.jit import rule

_SUMMED_BELOW = 16.0
_TAIL = 0.02425
# Acklam's rational approximations of the normal quantile, right to nine digits.
_CENTRE = (
    *(-39.69683028665376, 220.9460984245205, -275.9285104469687),
    *(138.3577518672690, -30.66479806614716, 2.506628277459239),
)
_CENTRE_DIVISOR = (
    *(-54.47609879822406, 161.5858368580409, -155.6989798598866),
    *(66.80131188771972, -13.28068155288572, 1.0),
)
_EDGE = (
    *(-0.007784894002430293, -0.3223964580411365, -2.400758277161838),
    *(-2.549732539343734, 4.374664141464968, 2.938163982698783),
)
_EDGE_DIVISOR = (
    *(0.0, 0.007784695709041462, 0.3224671290700398),
    *(2.445134137142996, 3.754408661907416, 1.0),
)


@rule
def quintic(c: Any, x: float) -> float:
    """A polynomial with six coefficients, by Estrin's scheme."""
    square = x * x
    return ((c[0] * x + c[1]) * square + (c[2] * x + c[3])) * square + (c[4] * x + c[5])


@rule
def normal_quantile(chance: float) -> float:
    """The inverse of the standard normal distribution function."""
    offset = chance - 0.5
    if abs(offset) <= 0.5 - _TAIL:
        return (
            offset * quintic(_CENTRE, offset * offset) / quintic(_CENTRE_DIVISOR, offset * offset)
        )
    depth = math.sqrt(-2 * math.log(max(0.5 - abs(offset), 2.0**-54)))
    return math.copysign(quintic(_EDGE, depth) / quintic(_EDGE_DIVISOR, depth), offset)


@rule
def poisson_quantile(mean: float, chance: float) -> float:
    """The count at a chance in the distribution function of a Poisson number."""
    if not mean > 0 or chance < 1 - mean:
        return 0.0
    if mean < _SUMMED_BELOW:
        count, term = 0.0, math.exp(-mean)
        while chance >= term and term > 1e-20:
            count += 1
            chance -= term
            term *= mean / count
        return count
    # The expansion of Giles (2016), "Algorithm 955", up to the term in 1 / mean.
    z, root = normal_quantile(chance), math.sqrt(mean)
    square, inverse = z * z, 1 / root
    second = -z * (1 / 36 + square * (1 / 72))
    third = -8 / 405 + square * (7 / 810 + square * (1 / 270))
    count = mean + root * z + (1 / 3 + square * (1 / 6)) + (second + third * inverse) * inverse
    return max(np.floor(count), 0.0)
