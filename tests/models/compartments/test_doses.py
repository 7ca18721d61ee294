"""Campaigns with `from` and `to`, their stock, and what the run says of their doses."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seird
from tests.models.compartments.building import arrow, sir
from tests.models.compartments.test_variants_and_traits import AGES, notices_of, quickly, run

DOSES = {"traits": {"vaccine": ["none", "one", "two"]}}
RISK = {"by_vaccine": {"none": 0.05, "default": 0.01}}
CONFIG = sir(RISK, 0.2, **AGES, **DOSES, initial={"I": 100})


def campaign(at=0, **more):
    return {"at": at, "vaccinate": {"per_step": 1000, "from": "none", "to": "one"} | more}


def having(result):
    people = result["population"]
    return people.sum([dim for dim in people.dims if dim not in ("time", "age", "vaccine")])


@quickly
@given(
    st.booleans(), st.floats(1, 4000), st.integers(0, 100), st.integers(1, 99_999), st.booleans()
)
def test_doses_given_equal_doses_counted(stochastic, pace, goal, stock, each):
    first = campaign(per_step=pace, up_to=f"{goal or 1}%", among="oldest first")
    second = campaign(5, **{"from": "one", "to": "two", "stock": stock, "per_step": "1.5%"})
    where = {"in": "each"} if each else {}
    result = run(
        CONFIG,
        stochastic=stochastic,
        regions={"A": 70_000, "B": 30_000},
        interventions=[first | where, second],
    )
    people = having(result).sum("age")
    doses = (people.sel(vaccine="one") + 2 * people.sel(vaccine="two")).values
    assert result["indicators"].sel(indicator="doses").values == pytest.approx(doses)
    assert result["regional_indicators"].sel(indicator="doses").sum(
        "region"
    ).values == pytest.approx(doses)
    given = result["doses_by_campaign"].sel(dose_count="given").values
    assert given.sum() == pytest.approx(doses[-1]) and given[1] <= stock * (1 + 1e-12)
    assert given[0] <= min(60 * pace * (1 + each), 1000 * (goal or 1)) * (1 + 1e-12)


def test_groups_are_served_in_turn_and_the_second_dose_counts_for_the_first_goal():
    second = campaign(3, **{"from": "one", "to": "two"})
    result = run(CONFIG, interventions=[campaign(up_to="50%", among="oldest first"), second])
    dosed = having(result).sel(vaccine=["one", "two"]).sum("vaccine")
    assert dosed.sel(time=12).values == pytest.approx([0, 2000, 10_000])
    assert dosed.sel(time=60).values == pytest.approx([15_000, 25_000, 10_000])
    assert result["interventions"].sum("step").values.tolist() == [50, 50]
    assert not result.caveats.wasted_doses


def test_doses_are_drawn_uniformly_from_the_living():
    config = sir(
        0,
        0,
        **DOSES,
        compartments=["S", "I", "R", "D"],
        dead="D",
        population=100,
        initial={"I": 10, "R": 30, "D": 20},
    )
    with pytest.warns(seird.Notice, match="so they protect nobody"):
        result = run(
            config,
            stochastic=True,
            num_steps=1,
            num_seeds=400,
            interventions=[campaign(per_step=40)],
        )
    dosed = result["population"].sel(time=1, vaccine="one").sum("age").values
    shares = np.array([40, 10, 30, 0]) / 80
    variances = 40 * shares * (1 - shares) * 40 / 79  # The hypergeometric distribution's.
    assert (dosed.sum(axis=1) == 40).all()
    assert (np.abs(dosed.mean(axis=0) - 40 * shares) <= 4.5 * np.sqrt(variances / 400)).all()
    assert dosed.var(axis=0) == pytest.approx(variances, rel=0.3)


def test_a_value_stands_in_among_and_in_a_threshold_and_a_compartment_in_among():
    brake = {"when": {"kind": "one", "above": "4.5%"}, "expose": {"people": 300, "among": "one"}}
    result = run(
        sir(0, 0.2, **DOSES, initial={"R": "50%"})
        | {"transitions": [arrow("S", "I", {"by_vaccine": {"default": 0}}, "I")]},
        interventions=[campaign(among="S"), brake],
        num_steps=9,
    )
    people = result["population"].sum("age")
    assert people.sel(time=5, vaccine="one").values == pytest.approx([5000, 0, 0])
    assert people.sel(time=6, kind="I").values == pytest.approx([0, 300, 0])


WITH_WANED = {
    "compartments": ["S", "I", "R", "W", "V"],
    "initial": {"W": "60%", "I": 1},
    "transitions": [arrow(["S", "W"], "I", 0.01, "I"), arrow("I", "R", 0.2)],
    "immune": "V",
}


def test_doses_that_leave_people_open_are_called_out_and_from_and_to_mend_it():
    booster = {"at": 0, "vaccinate": {"per_step": "10%"}}
    assert "`from: [S, W], to: V`" in notices_of(WITH_WANED, interventions=[booster])
    with pytest.warns(seird.Notice):
        missed = run(WITH_WANED, interventions={"booster": booster})
        booster["vaccinate"] |= {"from": ["S", "W"], "to": "V"}
        mended = run(WITH_WANED, interventions={"booster": booster})
    assert "“booster” gave only 40% of its doses" in missed.caveats.wasted_doses
    assert mended["densities"].sel(kind="V", time=60) == pytest.approx(1, abs=1e-4)
    assert not mended.caveats.wasted_doses


def test_a_campaign_that_finds_too_few_is_called_out():
    second = campaign(**{"from": "one", "to": "two"})
    result = run(CONFIG, interventions={"first": campaign(stock=5000), "second": second})
    assert result.caveats.wasted_doses.startswith("“second” gave only 5,000 of its 60,000 doses")


@pytest.mark.parametrize("model", ["SEIRD", "ExtSEIRS", "CitySIR", "Compartments"])
@pytest.mark.filterwarnings("ignore::seird.Notice")
def test_in_every_model_a_campaign_ends_with_its_stock(model):
    doses = {"at": 2, "vaccinate": {"per_step": 40, "stock": 100}}
    result = seird.run({"model": model, "num_steps": 8, "interventions": [doses]})
    assert result["indicators"].sel(indicator="doses").values == pytest.approx(
        [0, 0, 0, 40, 80, 100, 100, 100, 100]
    )
    assert result["interventions"].values.ravel().tolist() == [0, 0, 1, 1, 1, 0, 0, 0]
    assert result["doses_by_campaign"].values.ravel() == pytest.approx([100, 100, 95], abs=5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"to": "on"}, "`on` is no compartment of the living.*Did you mean `one`"),
        ({"from": "S"}, "`S` is a compartment of the living, but `one` is a value of `vaccine`"),
        ({"from": None}, "needs `from` too"),
        ({"efficacy": 0.9}, "does not go with `from` and `to`"),
        ({"stock": "5%"}, "needs a number of doses"),
    ],
)
def test_a_faulty_campaign_is_refused(keys, message):
    with pytest.raises(seird.ConfigError, match=message):
        run(CONFIG, interventions=[campaign(**keys)])


def test_only_a_declared_disease_takes_from_and_to():
    with pytest.raises(seird.ConfigError, match="needs a disease that the config declares"):
        seird.run({"model": "SEIRD", "interventions": [campaign()]})
