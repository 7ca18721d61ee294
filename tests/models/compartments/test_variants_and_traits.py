"""Invariants of variants and traits, their R0, where people start, and what is refused."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seird
from seird.errors import ParameterError
from seird.models.compartments import Compartments
from tests.models.compartments.building import arrow, build, history, parameters, seir, sir
from tests.reference.expanded import Outbreak

AGES = {
    "ages": {0: 30_000, 20: 50_000, 65: 20_000},
    "contacts": [[8, 3, 0.4], [1.8, 6, 0.8], [0.6, 2, 3]],
}
TWO = {"variants": {"old": {}, "new": {}}, "recovered": "R"}
VACCINE = {"traits": {"vaccine": ["none", "dosed", "waned"]}}
quickly = settings(max_examples=15, deadline=None, derandomize=True)


def run(config, **more):
    return seird.run(
        {"model": "Compartments", "stochastic": False, "num_steps": 60} | config | more
    )


def notices_of(config, **more):
    with pytest.warns(seird.Notice):
        return " ".join(run(config, **more).notices)


@quickly
@given(st.lists(st.booleans(), min_size=5, max_size=5), st.sampled_from([0.2, 30, 1e6]))
def test_nobody_is_lost_and_all_counts_add_up(switches, scale):
    *features, stochastic = switches
    outbreak = Outbreak(
        *features, scale=scale, beta=1.5, more={"initial": {"I": "5%"}, "stages": {"E": 2}}
    )
    model = build(**outbreak.config(stochastic))
    first = model.frame("population").copy()
    model.advance(25)
    last, counts = (
        model.frame("population"),
        dict(zip(model.vocabulary_of(model.params).labels, model.counts, strict=True)),
    )
    by_place = (len(outbreak.places) * len(outbreak.bands), -1)
    assert last.reshape(by_place).sum(axis=1) == pytest.approx(first.reshape(by_place).sum(axis=1))
    assert last.min() >= 0
    assert last[..., 4].sum() == pytest.approx(counts["I_to_D"])
    infections = counts["S_to_E"] + counts.get("R_to_E", 0)
    assert last[..., 1].sum() == pytest.approx(infections - counts["E_to_I"], abs=1e-6 * scale)


@quickly
@given(st.floats(0.02, 0.1), st.integers(1, 200))
def test_two_equal_variants_sum_to_one(beta, cases):
    config = seir(beta, 0.4, 0.25, **AGES, initial={"I": 100}, stages={"I": 2})
    one = run(config, interventions=[{"at": 0, "expose": cases}])
    two = run(
        config,
        variants=TWO["variants"],
        interventions=[{"at": 0, "expose": {"people": cases, "variant": "new"}}],
    )
    assert two["population"].sum("variant").values == pytest.approx(one["population"].values)
    assert two["indicators"].values == pytest.approx(one["indicators"].values, nan_ok=True)
    by_variant = two["infections_by_variant"]
    assert by_variant.sum("variant").values == pytest.approx(
        two["indicators"].sel(indicator="total_infections").values
    )
    assert by_variant.sel(variant="none").max() == 0 < by_variant.sel(variant="new", time=60)


@quickly
@given(st.floats(0, 0.2), st.integers(0, 100))
def test_a_trait_that_changes_nothing_changes_nothing(waning, dosed):
    config = seir(0.06, 0.4, 0.25, **AGES, initial={"I": 100})
    more = VACCINE | {"initial": {"I": 100, "dosed": f"{dosed}%"}, "stages": {"dosed": 2}}
    more["transitions"] = [*config["transitions"], arrow("dosed", "waned", waning)]
    plain, with_trait = run(config), run(config, **more)
    people = with_trait["population"]
    assert people.sum("vaccine").values == pytest.approx(plain["population"].values, rel=1e-4)
    erlang = np.exp(-2 * waning * 10) * (1 + 2 * waning * 10)
    assert people.sel(vaccine="dosed", time=10).sum() == pytest.approx(
        1000 * dosed * erlang, rel=1e-4
    )


def test_each_variant_has_its_r0_and_the_key_sets_the_first():
    variants = {
        "old": {"transmissibility": 2},
        "new": {"transmissibility": 3, "parameters": {"g": 0.1}},
    }
    risk = {"by_vaccine": {"none": 0.3, "default": 0.01}}
    params = parameters(**sir(risk, "g", parameters={"g": 0.2}, variants=variants, **VACCINE))
    assert Compartments.reproduction_numbers_by_variant(params) == pytest.approx(
        {"old": 3, "new": 9}
    )
    assert Compartments.reproduction_number(params) == pytest.approx(3)


@pytest.mark.filterwarnings("ignore::seird.Notice")
@pytest.mark.parametrize("advantage", [1, 1.5, 2])
def test_r0_is_that_of_the_strain_that_people_have(advantage):
    config = {
        "population": 10**6,
        "compartments": ["S", "I1", "I2", "R"],
        "initial": {"I1": 100},
        "transitions": [
            arrow("S", "I1", 0.4, "I1"),
            arrow("S", "I2", advantage * 0.4, "I2"),
            arrow(["I1", "I2"], "R", 0.2),
        ],
    }
    total = run(config, R0=2, num_steps=99)["outcomes"].sel(outcome="total_infections")
    assert total == pytest.approx(796_246, abs=1)


def test_a_strain_that_nobody_brings_in_is_named_with_the_key_that_does():
    transitions = [
        arrow("S", "I1", 0.3, "I1"),
        arrow("S", "I2", 0.6, "I2"),
        arrow(["I1", "I2"], "R", 0.2),
    ]
    config = {
        "compartments": ["S", "I1", "I2", "R"],
        "initial": {"I1": 100},
        "transitions": transitions,
    }
    assert "into: I2" in notices_of(config, interventions=[{"at": 10, "expose": 50}])
    seeded = run(config, interventions=[{"at": 10, "expose": {"people": 50, "into": "I2"}}])
    assert not seeded.notices
    assert seeded["counts"].sel(label="S_to_I2", time=[10, 11]).values == pytest.approx(
        [0, 86], abs=8
    )
    assert "variant: new" in notices_of(sir(0.5, 0.2, variants=TWO["variants"]))


def test_hosts_and_vectors_have_no_r0():
    transitions = [
        arrow("Sh", "Ih", 1, "Iv"),
        arrow("Ih", "Sh", 0.1),
        arrow("Sv", "Iv", 1, "Ih"),
        arrow("Iv", "Sv", 0.1),
    ]
    config = {
        "compartments": ["Sh", "Ih", "Sv", "Iv"],
        "initial": {"Ih": 10, "Sv": 900},
        "transitions": transitions,
    }
    assert run(config).describe()["R0"] is None
    with pytest.raises(seird.ConfigError, match="infect only those in `Sv`"):
        run(config, R0=2)


def test_escape_goes_by_the_last_variant_and_spares_those_who_had_none():
    config = sir(0.5, 0.2, **TWO, immune="R", population=10**6, initial={"R": "50%"})
    interventions = [
        {"at": 0, "for": 1, "vaccinate": {"per_step": "100%"}},
        {"at": 1, "expose": {"people": 100, "variant": "new"}},
    ]
    interventions[0]["vaccinate"]["up_to"] = "99%"

    def left(escape):
        with pytest.warns(seird.Notice):
            people = run(
                config,
                variants={"old": {}, "new": {"escape": escape}},
                interventions=interventions,
                num_steps=300,
            )["population"]
        return people.sel(kind="R", time=300).sum("age").to_series().round().to_dict()

    assert left(1)["none"] == 495_000 and left(1)["old"] < 350_000
    assert left({"none": 1})["old"] == 500_000 and left({"none": 1})["none"] < 350_000


def test_a_factor_on_a_parameter_acts_on_the_variants_own_too():
    variants = {
        "old": {},
        "new": {"parameters": {"g": {"by_vaccine": {"none": 0.1, "default": 0.4}}}},
    }
    params = parameters(**sir(0.5, "g", parameters={"g": 0.2}, variants=variants, **VACCINE))
    factors = {("parameters", "g"): 2, ("variants", "new", "transmissibility"): 3}
    numbers = Compartments.reproduction_numbers_by_variant(params.scaled_by(factors))
    assert numbers == pytest.approx({"old": 0.5 / 0.4, "new": 1.5 / 0.2})


@pytest.mark.parametrize("stochastic", [False, True])
def test_people_start_by_age_and_region_with_traits_independent(stochastic):
    initial = {
        "R": {"by_age": {20: "30%", 65: {"by_region": {"B": "50%"}}}},
        "I": {"by_region": {"A": 7, "default": 3}},
        "dosed": {"by_age": {0: "10%", 40: "80%"}},
    }
    model = build(
        **sir(
            1,
            1,
            **AGES,
            **VACCINE,
            **TWO,
            regions={"A": 10**5, "B": 10**5, "C": 10**5},
            initial=initial,
            stochastic=stochastic,
        )
    )
    people = model.frame("population")  # (region, age, variant, vaccine, kind)
    assert people[..., 1].sum(axis=(1, 2, 3)) == pytest.approx([7, 3, 3])
    recovered = np.array([[0, 15_000, 0], [0, 15_000, 10_000], [0, 15_000, 0]])
    assert people[:, :, 1, :, 2].sum(axis=2) == pytest.approx(recovered, abs=1)
    shares = np.array([0.1, (20 * 0.1 + 25 * 0.8) / 45, 0.8])
    assert people[:, :, :, 1].sum(axis=(2, 3)) == pytest.approx(
        np.tile(shares * [30_000, 50_000, 20_000], (3, 1)), abs=2
    )
    assert people[:, :, 1, 1, 2] == pytest.approx(recovered * shares, abs=2)
    assert people.sum() == pytest.approx(300_000, abs=1e-6)


def test_values_nest_in_either_order():
    inner = {"by_vaccine": {"none": "2 * b", "default": "b"}}
    one = {"by_age": {0: inner, 40: 0.01}}
    other = {
        "by_vaccine": {
            "none": {"by_age": {0: 0.1, 40: 0.01}},
            "default": {"by_age": {0: 0.05, 40: 0.01}},
        }
    }
    more = (
        AGES
        | VACCINE
        | {"initial": {"I": 99, "waned": "50%"}, "parameters": {"b": 0.05}, "stochastic": False}
    )
    first, second = (history(build(**sir(rate, 0.2, **more)), [20]) for rate in (one, other))
    assert first == pytest.approx(second)


MANY = [f"v{at}" for at in range(100)]
REFUSED = {
    "variants.new.escape: needs to know who has recovered": {
        "variants": {"old": {}, "new": {"escape": 0.3}}
    },
    r"escape.olf: `olf` is no variant. Did you mean `old`": TWO
    | {"variants": {"old": {}, "new": {"escape": {"olf": 1}}}},
    "write `30%`": TWO | {"variants": {"old": {}, "new": {"escape": 30}}},
    "new.parameters.x: `x` is not among the `parameters`": {
        "variants": {"new": {"parameters": {"x": 1}}}
    },
    "variants.none: is the name for people without": {"variants": {"none": {}}},
    "recovered: people in `I` are": TWO | {"recovered": "I"},
    r"traits.risk\[1\]: the name `R` is taken": {"traits": {"risk": ["low", "R"]}},
    "traits.age: is a name that the output uses": {"traits": {"age": ["young", "old"]}},
    "by_vacine: there is no trait `vacine`. Did you mean `by_vaccine`": VACCINE
    | {"parameters": {"x": {"by_vacine": {"none": 1}}}},
    "by_vaccine.dose: `dose` is no value of `vaccine`. Did you mean `dosed`": VACCINE
    | {"parameters": {"x": {"by_vaccine": {"dose": 1}}}},
    "has no value for dosed, waned": VACCINE | {"parameters": {"x": {"by_vaccine": {"none": 1}}}},
    "a mapping here has one key": VACCINE
    | {"parameters": {"x": {"by_vaccine": {"none": 1}, "by_age": {0: 1}}}},
    "both ends have to be": VACCINE | {"transitions": [arrow("dosed", "R", 1)]},
    "needs a compartment, and `dosed` is a value": VACCINE
    | {"transitions": [arrow("S", "I", 1, "dosed")]},
    "births, which cannot differ by a trait": VACCINE
    | {"transitions": [arrow(None, "S", {"by_vaccine": {"none": 1, "default": 0}})]},
    "comes to -1 for `new` with `waned`, with x = 2": VACCINE
    | {
        "parameters": {"x": 0},
        "variants": {"new": {"parameters": {"x": {"by_vaccine": {"waned": 2, "default": 0}}}}},
        "transitions": [arrow("S", "I", "1 - x", "I")],
    },
    "`by_age` and `by_region` alone": VACCINE | {"initial": {"I": {"by_vaccine": {"none": 1}}}},
    "places 21,000 people at ages 65": AGES
    | {"initial": {"R": {"by_age": {65: "95%"}}, "I": "10%"}},
    "may differ `by_region` alone": AGES | {"transmissibility": {"by_age": {0: 1}}},
    "more than 20,000 states": {"traits": {"a": MANY, "b": [f"w{name}" for name in MANY]}},
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_mistake_is_refused_by_its_key(message):
    with pytest.raises(ParameterError, match=message):
        parameters(**sir(0.5, 0.2) | REFUSED[message])
