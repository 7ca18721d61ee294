import numpy as np
import pytest

from tests.inference.coverage import STUDIES, fit_one, outbreaks, study


def test_the_truth_lies_within_narrow_intervals():
    # Another case of each study, as the same one would have the same luck in all.
    results = [fit_one(name, at, *outbreaks(name, at + 1)[at]) for at, name in enumerate(STUDIES)]
    ranks = np.concatenate([[*each["ranks"], each["forecast"]] for each in results])
    assert np.mean(np.abs(ranks - 0.5) <= 0.45) >= 0.75
    assert np.abs(ranks - 0.5).max() < 0.499
    assert np.median(np.concatenate([each["widths"] for each in results])) < 0.4
    assert all(min(each["widths"]) < 0.5 and each["verdict"] != "failed" for each in results)


@pytest.mark.verify
@pytest.mark.parametrize("name", STUDIES)
def test_intervals_cover(name):
    found = study(name)
    assert 0.82 <= found["covered"] <= 0.96, found
    assert 0.82 <= found["forecast covered"] <= 0.96, found
    assert found["width"] < 0.5 and found["failed otherwise"] <= 2, found
