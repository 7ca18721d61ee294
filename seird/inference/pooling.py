"""Regions learn from each other's drift: a share of each kick is common to them all.

It is one round of expectation propagation. The share is the most likely one, and may be 0.
"""

from collections.abc import Sequence

import numpy as np

from seird.inference.latent import Normal, log_determinants, times

_SHARES = (0.0, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8)
_LEAST_EVIDENCE = 2.0  # In log-likelihood, for any common part.


def pool_kicks(posteriors: Sequence[Normal]) -> list[Normal | None]:
    """For each region, what the others tell of its kicks.

    The posteriors are under standard normal kicks. They start together, and may end apart.
    """
    lengths = [each.means.shape[1] for each in posteriors]
    size = max(lengths)
    precisions, pulls = np.zeros((len(lengths), size, size)), np.zeros((len(lengths), size))
    for at, (each, length) in enumerate(zip(posteriors, lengths, strict=True)):
        precisions[at, :length, :length] = each.precisions[0] - np.eye(length)
        pulls[at, :length] = times(each.precisions, each.means)[0]
    strengths, axes = np.linalg.eigh(precisions)
    strengths, pulls = np.maximum(strengths, 0), times(axes.swapaxes(1, 2), pulls)

    def tell_of_common(share: float) -> tuple[np.ndarray, np.ndarray, float]:
        """Each region's precision and pull on the common kicks, and the log-likelihood."""
        damping = 1 / (1 + (1 - share) * strengths)
        own_precisions = share * (axes * (strengths * damping)[:, np.newaxis]) @ axes.swapaxes(1, 2)
        own_pulls = np.sqrt(share) * times(axes, pulls * damping)
        precision, pull = np.eye(size) + own_precisions.sum(axis=0), own_pulls.sum(axis=0)
        apart = (np.log(damping) + (1 - share) * pulls**2 * damping).sum()
        together = pull @ np.linalg.solve(precision, pull) - log_determinants(precision)
        return own_precisions, own_pulls, (apart + together) / 2

    evidence = {share: tell_of_common(share)[2] for share in _SHARES}
    share = max(evidence, key=evidence.__getitem__)
    if evidence[share] < evidence[0] + _LEAST_EVIDENCE:
        return [None] * len(lengths)
    own_precisions, own_pulls, _ = tell_of_common(share)
    spreads = np.linalg.inv(np.eye(size) + own_precisions.sum(axis=0) - own_precisions)
    means = np.sqrt(share) * times(spreads, own_pulls.sum(axis=0) - own_pulls)
    spreads = (1 - share) * np.eye(size) + share * spreads
    return [
        Normal(mean[np.newaxis, :length], np.linalg.inv(spread[np.newaxis, :length, :length]))
        for mean, spread, length in zip(means, spreads, lengths, strict=True)
    ]
