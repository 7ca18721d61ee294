import numpy as np
import pytest
from scipy import stats

from seird.inference.mixtures import Mixture, fit_mixture


@pytest.mark.parametrize("dims", [1, 2, 9, 30])
def test_a_mixture_has_the_density_and_distances_of_scipy(dims):
    rng = np.random.default_rng(dims)
    shares, means = np.array([0.2, 0.5, 0.3]), rng.normal(size=(3, dims))
    spreads = [np.atleast_2d(np.cov(rng.normal(size=(dims, 3 * dims + 2)))) for _ in shares]
    mixture, points = (
        Mixture(shares, means, np.linalg.cholesky(spreads)),
        rng.normal(size=(700, dims)),
    )
    parts = [stats.multivariate_t(*part, df=7) for part in zip(means, spreads, strict=True)]
    expected = shares @ [part.pdf(points) for part in parts]
    np.testing.assert_allclose(mixture.density(points.T.copy()), expected, rtol=1e-10)
    offsets = points - means[:, np.newaxis]
    expected = np.einsum("pna,pab,pnb->pn", offsets, np.linalg.inv(spreads), offsets)
    np.testing.assert_allclose(mixture.distances(points.T.copy()), expected, rtol=1e-9)


def test_a_small_sample_gets_one_part_with_its_own_moments():
    rng = np.random.default_rng(0)
    points, weights = rng.normal(size=(30, 3)) @ rng.random((3, 3)) + 1, rng.dirichlet([9] * 30)
    mixture = fit_mixture(points, weights, rng)
    (mean,), (root,) = mixture.means, mixture.roots
    np.testing.assert_allclose(mean, weights @ points)
    np.testing.assert_allclose(root @ root.T, np.cov(points.T, ddof=0, aweights=weights), 1e-6)
