"""Keys that do nothing, or not what they seem to."""

import numpy as np
import pytest

from seird.models.network import ExtSEIRS
from seird.models.network.engine.quantities import QUANTITIES
from seird.models.parameters import Regimes, overlay
from tests.models.network.building import build, infections, parameters

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")
THINNED = {"generator": "thinned", "keep": 0.3}
TESTS = {"theta_E": 1, "theta_pre": 1, "theta_sym": 1}


def regimes(config, *changes, **more):
    first = parameters(**config)
    return Regimes([first, *(overlay(first, change) for change in changes)], 50, **more)


def surprises(*arguments, **more):
    return [
        f"{key[0]}: {words}" for key, words in ExtSEIRS.find_surprises(regimes(*arguments, **more))
    ]


@pytest.mark.parametrize(
    ("key", "config", "remedy", "words"),
    [
        ("G_Q", {"G_Q": THINNED}, {"theta_sym": 1}, "nobody is ever isolated"),
        ("Q", {"Q": THINNED}, {"theta_sym": 1}, "nobody is ever isolated"),
        ("beta", {"beta_local": 1}, {"p": 0.1}, "`beta_local` is set"),
        ("beta_asym", {}, {"p": 0.1}, "`beta_asym_local`"),
        ("beta_local", {"p": 1}, {"p": 0.9}, "no neighbours meet"),
        ("beta_Q", TESTS | {"beta_Q_local": 0, "p": 0.1}, {"q": 0.1}, "`beta_Q_local`"),
        ("beta_pairwise_mode", {}, {"beta": [0.1, 1] * 150}, "the same `beta`"),
        ("transmissibility", {"beta": 0}, {"beta_local": 1}, "nobody can be exposed"),
        ("delta", {"delta": 2}, {"delta_pairwise_mode": "min"}, "`delta_pairwise_mode`"),
        ("prevalence_ext", {"prevalence_ext": 0.1}, {"o": 0.1}, "`o` is 0"),
        ("eta", {"eta": 1}, {"h": 0.1}, "`h` is 0"),
        ("f", {"f": 0.1}, {"h": 0.1}, "ever in H"),
        ("mu_H", {"initH": 3}, {"f": 0.1}, "`f` is 0"),
        ("gamma_asym", {}, {"a": 0.1}, "ever in I_asym"),
        ("theta_sym", {"a": 1}, {"a": 0.9}, "ever in I_sym"),
        ("theta_S", {"theta_S": 1}, {"psi_S": 0.1}, "`psi_S` is 0"),
        ("phi_E", {"phi_E": 1}, {"h": 0.1}, "nobody is found positive"),
        ("psi_pre", {}, {"theta_pre": 1}, "`theta_pre`"),
        ("q", TESTS, {"p": 0.1}, "`p` and `o` are 0"),
        ("sigma_Q", {"theta_sym": 1}, {"theta_E": 1}, "ever in Q_E"),
        ("checkpoints.phi_I", {}, {"theta_E": 1}, "nobody is found positive"),
        ("population_seed", {"G": [[0, 1], [1, 0]]}, {"G_Q": THINNED}, "no graph is generated"),
    ],
)
def test_a_key_is_inert_unless_what_it_needs_comes_at_some_time(key, config, remedy, words):
    key = tuple(key.split("."))
    assert words in ExtSEIRS.why_inert(key, regimes(config))
    assert ExtSEIRS.why_inert(key, regimes(config, remedy)) is None


SWITCHES = {"p": 1, "a": 0.5, "h": 0.5, "f": 0.5, "o": 0.3, "prevalence_ext": 0.2, "q": 0.5}
SWITCHES |= {"theta_S": 0.2, "psi_S": 0.5, "theta_E": 0.3, "theta_asym": 0.3, "theta_sym": 0.3}
SWITCHES |= {"phi_pre": 0.3, "beta_local": 0.7, "beta_Q_local": 0.2, "initQ_S": 9, "initQ_asym": 5}


@pytest.mark.parametrize("seed", range(30))
def test_the_keys_that_are_called_inert_change_nothing(seed):
    random = np.random.default_rng(seed)
    config = {name: value for name, value in SWITCHES.items() if random.random() < 0.3}
    config |= {"initE": 20, "eta": 0.3, "mu_H": 0.2, "store_infections": True}
    config |= random.choice([{}, {"a": 1}, {"p": 0.3}])
    plain = build(**config)
    plain.advance(30)
    for name in QUANTITIES:
        if ExtSEIRS.why_inert((name,), regimes(config | {name: 0.123})):
            other = build(**config | {name: 0.123})
            other.advance(30)
            assert other.counts.tolist() == plain.counts.tolist(), name
            np.testing.assert_allclose(infections(other)["time"], infections(plain)["time"])


@pytest.mark.parametrize(
    ("config", "start", "words"),
    [
        ({"h": 0.1}, "h", "stay in I_sym"),
        ({"f": 0.1}, "f", "stay in H"),
        ({"h": [0.1, 0] * 150, "eta": [0, 1] * 150}, "h", "stay in I_sym"),
        ({"checkpoints": {"t": [51], "p": [0.5]}}, "checkpoints", "past the end"),
        ({"G": {"generator": "watts_strogatz", "n": 20, "k": 5, "p": 0}}, "G", "odd"),
        ({"initR": 30}, "initR", "nobody starts infected"),
        (TESTS, "theta_E", "Set `G_Q`, `beta_Q` or `beta_Q_local`"),
        (TESTS | {"beta_local": 0.1}, "theta_E", "faster than the free"),
        (TESTS | {"beta_Q": 0, "phi_S": 0.05, "psi_S": 0.1, "xi": 0.05}, "phi_S", "for good"),
    ],
)
def test_a_surprise_is_told_once_and_points_at_its_key(config, start, words):
    (told,) = surprises(config, {"nu": 0.1})
    assert told.startswith(f"{start}: ")
    assert words in told


@pytest.mark.parametrize(
    "config",
    [
        {},
        {"h": [0.1, 0] * 150, "eta": [1, 0] * 150},
        {"initR": 30, "o": 0.1, "prevalence_ext": 0.1},
        {"initQ_E": [3]},
        TESTS | {"G_Q": THINNED},
        TESTS | {"p": 0.5},
        TESTS | {"beta_local": 0.1, "beta_Q": 0.05},
        {"phi_S": 0.05, "psi_S": 0.1, "xi": 0.05},
    ],
)
def test_a_sound_config_is_no_surprise(config):
    assert not surprises(config)


def test_what_comes_later_counts():
    assert not surprises({"initR": 30}, exposes=True)
    assert not surprises(TESTS, {"beta_Q": 0})
    assert "stay in I_sym" in surprises({}, {"h": 0.5})[0]
