"""Outcomes of one's own, against plain sums over the series that a run writes."""

import numpy as np
import pytest

import seird
from seird.inference.statistics import FinalOutcomes
from seird.plan.cases import first_case
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.outcomes import Result
from seird.runner.simulator import Simulator
from seird.runner.universe import Universe
from tests.models.compartments.building import sir
from tests.support import EXPANDED, SMALL, TOY, sweep

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

MEASURES = {
    "brake": {"at": 3, "for": 6, "scale": {"transmissibility": 0.5}},
    "doses": {"at": 2, "vaccinate": {"per_step": 7, "stock": 40}},
}
DECLARED = sir(0.6, 0.2, model="Compartments", num_steps=20, population=5000, initial={"I": 30})
DECLARED |= {"compartments": ["S", "I", "R", "V"], "immune": "V"}
BY_AGE = DECLARED | {"ages": {0: 3000, 60: 1000, 70: 1000}, "population": 5000}
MODELS = {
    "SEIRD": (SMALL["SEIRD"] | {"interventions": MEASURES}, "infected"),
    "ExtSEIRS": (SMALL["ExtSEIRS"] | {"interventions": MEASURES}, "E"),
    "CitySIR": (SMALL["CitySIR"] | {"interventions": MEASURES}, None),
    "Compartments": (DECLARED | {"interventions": MEASURES}, "I"),
    "regions": (EXPANDED, "I"),
}


def outcomes_of(config):
    return seird.run(config, workers=1).summary().iloc[0]


@pytest.mark.parametrize(("config", "kind"), MODELS.values(), ids=MODELS)
def test_each_term_is_a_plain_sum_whatever_is_written(config, kind):
    run = seird.run(config, workers=1)
    counts, indicators = run["counts"].to_pandas(), run["indicators"].to_pandas()
    counter, kind = counts.iloc[-1].idxmax(), kind or run["densities"]["kind"].values[1].item()
    size = Plan(read_request(config), np.inf).first.census.size
    people, brake = size * run["densities"].sel(kind=kind).values, run["interventions"]
    brake, worth = brake.sel(intervention="brake").values, 1.5 ** (-np.arange(20) / 365)
    terms = {
        "events": ({"counter": counter, "each": 2}, 2 * counts[counter].iloc[-1]),
        "days": ({"kind": kind}, people[:-1].sum()),
        "total": ({"indicator": "total_infections"}, indicators["total_infections"].iloc[-1]),
        "new": ({"indicator": "new_infections"}, indicators["new_infections"].sum()),
        "ill": ({"indicator": "contagious"}, indicators["contagious"][:-1].sum()),
        "given": ({"indicator": "doses"}, indicators["doses"].iloc[-1]),
        "steps": ({"intervention": "brake", "each": -3}, -3 * int(brake.sum())),
        "late events": ({"counter": counter, "discount": "50%"}, np.diff(counts[counter]) @ worth),
        "late days": ({"kind": kind, "discount": 0.5}, people[:-1] @ worth),
        "late doses": (
            {"indicator": "doses", "discount": 0.5},
            np.diff(indicators["doses"]) @ worth,
        ),
        "late steps": ({"intervention": "brake", "discount": 0.5}, brake @ worth),
        "both": ([{"outcome": "any", "each": 5}, {"outcome": "days"}], 5 + people[:-1].sum()),
        "any": ({"outcome": "total_infections", "above": 0}, 1),
    }
    own = {name: term for name, (term, _) in terms.items()}
    own["none"] = {"outcome": "total", "below": terms["total"][1]}
    for writing in ({}, {"write_every": 7, "write_start": 3}):
        found = outcomes_of(config | writing | {"outcomes": own})
        assert found["none"] == 0
        assert found["total_infections"] == run.summary()["total_infections"][0]
        for name, (_, expected) in terms.items():
            assert expected and found[name] == pytest.approx(expected, rel=1e-9), name


def test_groups_and_weights_by_age():
    """The edge at 65 cuts a band, half of whose people are older."""
    weights = {"by_age": {0: 60, 65: 10}}
    own = {
        "years": {"counter": "I_to_R", "each": weights},
        "days": {"kind": "I", "each": weights, "among": ["60-69", "70+"]},
    }
    run = seird.run(BY_AGE | {"outcomes": own}, workers=1)
    people, found = run["population"], run.summary().iloc[0]
    assert found["years"] == pytest.approx(people.sel(kind="R", time=20).values @ [60, 35, 10])
    assert found["days"] == pytest.approx(people.sel(kind="I").values[:-1].sum(0) @ [0, 35, 10])


def test_draws_in_lanes_have_the_same_terms():
    brake = MEASURES["brake"] | {"at": {"!prior": [0, 18]}}
    cost = [{"intervention": "brake"}, {"kind": "I", "each": {"by_age": {0: 1, 60: 2}}}]
    own = {"cost": cost, "dear": {"outcome": "cost", "above": 12000}, "new": {"counter": "S_to_I"}}
    config = BY_AGE | {"stochastic": False, "interventions": {"brake": brake}, "outcomes": own}
    plan = Plan(read_request(config | {"num_draws": 20}), np.inf)
    simulator, values = Simulator(plan.model, first_case(plan)), np.arange(0.0, 19, 3)[:, None]
    width = len(seird.run(plan.first.config | {"model": "Compartments"}).outcomes) + 1
    assert simulator.takes_lanes(FinalOutcomes())
    alone = simulator._one_by_one(values, [0] * 7, FinalOutcomes(), width, 1)
    together = simulator.run(values, [0] * 7, FinalOutcomes(), width)
    np.testing.assert_allclose(together, alone, rtol=2e-5)  # Lanes take other substeps.


def test_a_snapshot_keeps_what_was_counted():
    own = {"cost": [{"kind": "I"}, {"indicator": "doses", "discount": 0.1}]}
    config = DECLARED | {"interventions": MEASURES, "outcomes": own}
    settings = Plan(read_request(config), np.inf).first
    first, second = Universe(settings, 42, 1), Universe(settings, 42, 1)
    first.advance(5)
    second.restore(first.save())
    second.advance(15)
    assert second.add_own_outcomes(Result()).outcomes == {"cost": outcomes_of(config)["cost"]}


def test_a_scenario_without_the_intervention_counts_none_and_its_config_runs_again():
    scenarios = {"free": {}, "brake": {"interventions": {"brake": MEASURES["brake"]}}}
    own = {"cost": {"intervention": "brake", "each": 10}}
    run = seird.run(DECLARED | {"scenarios": scenarios, "outcomes": own}, num_seeds=1, workers=1)
    assert run.summary()["cost"].tolist() == [0, 60]
    assert outcomes_of(run.universes[0].config)["cost"] == 0
    assert run.outcomes["cost"].meaning == "10 × steps of brake"


def test_a_swept_term_is_not_described_by_its_first_value():
    own = {"large": {"outcome": "total_infections", "above": sweep(1, 1e6)}}
    run = seird.run(DECLARED | {"outcomes": own}, workers=1)
    assert run.summary()["large"].tolist() == [1, 0] and not run.outcomes["large"].meaning


@pytest.mark.parametrize(
    ("model", "term", "message"),
    [
        ("Compartments", "{kind: X}", r"line 3: outcomes.cost.kind: `X` is no kind"),
        ("Compartments", "[{kind: I}, {counter: I}]", r"cost\[1\].counter: .*Write `kind: I`"),
        ("Compartments", "{indicator: Rt}", "counts no people or events"),
        ("Compartments", "{intervention: shut}", "line 3: .*there is no intervention `shut`"),
        ("Compartments", "{outcome: infections}", "Did you mean `total_infections`"),
        ("Compartments", "{outcome: cost}", "is made of itself"),
        ("Compartments", "{outcome: peak_prevalence, above: 5}", "is a share"),
        ("Compartments", "{kind: I, above: 5}", "is a bound on an `outcome`"),
        ("Compartments", "{kind: I, each: {by_age: {0: 1}}}", "needs people with ages"),
        ("Compartments", "{kind: I, eahc: 1}", "line 3: .*Did you mean `each`"),
        ("Compartments", "{kind: I, counter: S_to_E}", "needs one of"),
        ("Compartments", "{indicator: doses, among: old}", "is not counted by group"),
        ("Compartments", "{kind: I, discount: 3}", "write `3%`"),
        ("CitySIR", "{indicator: new_infections, among: x}", "line 3: .*among"),
        (TOY, "{indicator: doses}", "gives no doses"),
    ],
)
def test_what_cannot_be_counted_is_refused(write, model, term, message):
    with pytest.raises(seird.ConfigError, match=message):
        Plan(read_request(write(f"model: {model}\noutcomes:\n  cost: {term}")), np.inf)


def test_an_outcome_of_the_model_keeps_its_name():
    with pytest.raises(seird.ConfigError, match="Give yours another name"):
        seird.run(DECLARED | {"outcomes": {"peak_time": {"kind": "I"}}})
