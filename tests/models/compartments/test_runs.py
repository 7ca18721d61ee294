"""Whole runs from files, with dates, R0, scenarios and measures."""

import numpy as np
import pytest

import seird
from tests.models.compartments.building import build, sir

pytestmark = pytest.mark.filterwarnings("error::seird.Notice")

EDGES = [0, 20, 40, 65]
PEOPLE = np.array([2e6, 3e6, 3.5e6, 1.5e6])
# Far from reciprocal, as surveys are.
CONTACTS = {
    "home": np.array([[2, 3, 1, 0.1], [1, 2, 1, 0.5], [1, 0.4, 3, 0.2], [0.5, 0.2, 1, 1]]),
    "school": np.array([[8, 1, 0.5, 0], [0.2, 1, 0, 0], [0.6, 0, 0, 0], [0, 0, 0, 0]]),
}


@pytest.fixture
def country(tmp_path):
    labels = ["0-19", "20-39", "40-64", "65+"]
    rows = (f"{label},{people:.0f}\n" for label, people in zip(labels, PEOPLE, strict=True))
    (tmp_path / "ages.csv").write_text("age,people\n" + "".join(rows), encoding="utf-8")
    files = {name: tmp_path / f"{name}.csv" for name in CONTACTS}
    for name, file in files.items():
        np.savetxt(file, CONTACTS[name], delimiter=",", header=",".join(labels), comments="")
    config = sir(1, 0.2, model="Compartments", R0=2.5, start_date="2026-01-01", immune="R")
    return config | {"ages": tmp_path / "ages.csv", "contacts": files, "age_bands": EDGES}


def reciprocal(matrix):
    meetings = PEOPLE[:, np.newaxis] * matrix
    return (meetings + meetings.T) / 2 / PEOPLE[:, np.newaxis]


@pytest.mark.parametrize(("stochastic", "tolerance"), [(False, 1e-3), (True, 4e-3)])
def test_closing_schools_gives_the_final_sizes_of_theory(country, stochastic, tolerance):
    closure = {"at": "2026-01-01", "scale": {"settings": {"school": 0}}}
    scenarios = {"baseline": {}, "closed": {"interventions": [closure]}}
    config = country | {"initial": {"I": 200}, "stochastic": stochastic, "scenarios": scenarios}
    run = seird.run(config | {"end_date": "2028-01-01", "write_every": 73}, workers=1, num_seeds=1)
    found = run["infections_by_age"].isel(time=-1).squeeze() / PEOPLE

    home, school = map(reciprocal, CONTACTS.values())
    per_contact = 2.5 / np.abs(np.linalg.eigvals(home + school)).max()
    for scenario, contacts in (("baseline", home + school), ("closed", home)):
        shares = np.ones(4)
        for _ in range(1000):
            shares = 1 - np.exp(-per_contact * contacts @ shares)
        assert found.sel(scenario=scenario).values == pytest.approx(shares, abs=tolerance)


def test_doses_go_to_the_oldest_first_and_travellers_to_their_band(country):
    doses = {"per_step": 250_000, "up_to": "50%", "efficacy": 0.8, "among": "oldest first"}
    interventions = {
        "campaign": {"at": "2026-01-02", "vaccinate": doses},
        "travellers": {"at": "2026-01-05", "expose": {"people": 7, "among": ["20-39"]}},
    }
    config = {"initial": {}, "stochastic": False, "num_steps": 5, "transmissibility": 0}
    run = seird.run(country | config | {"interventions": interventions})
    protected = run["population"].sel(kind="R").values
    assert protected[4] == pytest.approx([0, 0, 0, 600_000])
    assert protected[5, 2:] == pytest.approx([200_000, 600_000])
    assert run["infections_by_age"].values[4:].tolist() == [[0, 0, 0, 0], [0, 7, 0, 0]]
    assert run["indicators"].sel(indicator="doses", time=5) == 10**6


def test_kinds_and_counters_by_band_add_up():
    model = build(ages={0: 500, 20: 1500})
    model.advance(30)
    assert (model.population_by_stratum().sum(axis=0) == model.population()).all()
    assert (model.counts_by_stratum().sum(axis=0) == model.counts).all()
    assert (model.counts_by_stratum()[:, 0] == model.frame("infections_by_age")).all()


@pytest.mark.parametrize("given", [{"beta": 1}, {"interventions": [{"at": 1, "set": {"beta": 1}}]}])
def test_a_parameter_outside_its_block_is_sent_there(given):
    with pytest.raises(seird.ConfigError, match="beta: is one of the `parameters`"):
        seird.build({"model": "Compartments"} | given)
