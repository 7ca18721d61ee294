"""Variants, traits and regions against equations and a Gillespie twin that are written by hand."""

import numpy as np
import pytest

from seird.disease.declaration import declare
from seird.disease.wiring import wire
from seird.models.compartments.setup import chain
from tests.models.compartments.building import build, history
from tests.models.compartments.test_distribution import Z, efforts
from tests.reference.expanded import Outbreak

FEATURES = {
    "variants": {"variants": True},
    "vaccine": {"vaccine": True},
    "regions": {"regions": True},
    "regions and ages": {"regions": True, "ages": True},
    "all": {"variants": True, "vaccine": True, "regions": True, "ages": True},
}


def started(outbreak, stochastic):
    """The model, and its state with the twin's first people."""
    model = build(**outbreak.config(stochastic))
    slots, state = wire(declare(model.params)).slots.all, model.save()
    state["people"] = people = np.zeros_like(state["people"])
    variants = ["none", *outbreak.strains]
    rows = {
        (s.stage[0], variants[s.variant], *(s.values or ["none"])): at for at, s in enumerate(slots)
    }
    for (region, band, *slot), number in outbreak.start().items():
        if number:
            people[rows[*slot], outbreak.places.index(region) * len(outbreak.bands) + band] = number
    model.restore(state)
    return model, {name: values.copy() for name, values in state.items()}


def runs_of(outbreak, times, num_seeds):
    model, start = started(outbreak, stochastic=True)
    runs = []
    for model.seed in range(num_seeds):
        model.restore(start)
        runs.append(history(model, times))
    return np.array(runs, float)


def z_between(one, other):
    floor = (2 / min(len(one), len(other))) ** 2
    error = np.sqrt(one.var(axis=0) / len(one) + other.var(axis=0) / len(other) + floor)
    return (np.abs(one.mean(axis=0) - other.mean(axis=0)) / error).max()


def assert_alike(ours, theirs):
    assert z_between(ours, theirs) < Z
    assert z_between(*((runs - runs.mean(axis=0)) ** 2 for runs in (ours, theirs))) < Z
    assert z_between(ours == 0, theirs == 0) < Z


@pytest.fixture
def as_if_large(monkeypatch):
    """The long strides, and one by one in place of the exact method."""
    monkeypatch.setattr(chain, "_LARGE", 0)
    monkeypatch.setattr(chain, "_EXACT_EFFORT", 0)


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("name", FEATURES)
def test_the_equations_agree_with_scipy(name, large, request):
    if large:
        request.getfixturevalue("as_if_large")
    outbreak, times = Outbreak(**FEATURES[name], beta=0.9), np.arange(2, 121, 2)
    ours, theirs = history(started(outbreak, stochastic=False)[0], times), outbreak.solve(times)
    assert theirs[:, 2::5].sum(axis=1).max() > 0.03 * theirs[0].sum()  # There is an epidemic.
    assert (np.abs(ours - theirs).max(axis=0) <= 0.003 * theirs.max(axis=0) + 1e-6).all()


@efforts(1500, 30_000)
@pytest.mark.parametrize("name", FEATURES)
def test_few_people_have_the_distribution_of_the_twin(name, num_seeds):
    outbreak, times = Outbreak(**FEATURES[name], scale=0.2, beta=1.2, first_cases=5), [2, 6, 12]
    assert_alike(runs_of(outbreak, times, num_seeds), outbreak.gillespie(times, num_seeds))


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    ("name", "num_seeds"),
    [("variants", 800), *(pytest.param(name, 5000, marks=pytest.mark.verify) for name in FEATURES)],
)
def test_leaps_from_a_few_cases_have_the_distribution_of_the_twin(name, num_seeds, large, request):
    if large:
        request.getfixturevalue("as_if_large")
    scale = 8 if "regions" in FEATURES[name] else 25
    outbreak, times = Outbreak(**FEATURES[name], scale=scale, beta=1.1, first_cases=5), [3, 10, 20]
    assert_alike(runs_of(outbreak, times, num_seeds), outbreak.gillespie(times, num_seeds))
