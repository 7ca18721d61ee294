"""Regions: their tables, their commuters, R0 of the whole, and interventions in some of them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import seird
from seird.inference.particle_filter import particles_of
from seird.models.compartments import Compartments
from seird.models.compartments.setup import mixing
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.campaigns import Campaigns
from seird.runner.schedule import Schedule
from seird.runner.universe import Universe
from tests.models.compartments.building import arrow, parameters, seir, sir
from tests.models.compartments.test_variants_and_traits import AGES, quickly, run
from tests.support import EXPANDED, notices_of, sweep

TWO = {"model": "Compartments", "regions": {"A": 4000, "B": 1000}}

THREE = {"A": 100_000, "B": 20_000, "C": 300_000}
SHARES = AGES | {"ages": {0: "30%", 20: "50%", 65: "20%"}}
ROWS = [["A", "B", 9000], ["B", "C", 4000], ["C", "A", 3000]]
BRAKE = {
    "when": {"indicator": "new_infections", "above": 300},
    "until": {"kind": "I", "below": "0.2%"},
    "scale": {"settings": {"all": 0.5}, "parameters": {"g": 1.5}},
}


def infections(result):
    return result["regional_indicators"].sel(indicator="total_infections").isel(time=-1).to_series()


@quickly
@given(st.lists(st.floats(0.03, 0.08), min_size=3, max_size=3), st.booleans())
def test_regions_without_commuting_are_separate_runs(betas, with_births):
    config = seir("b", 0.4, "g", **SHARES, immune="R", num_steps=80, write_start=4, write_every=2)
    config["transitions"] += (
        [arrow(None, "S", 0.001), arrow("R", None, 0.002)] if with_births else []
    )
    actions = [
        BRAKE,
        {"at": 3, "expose": 5},
        {"at": 9, "vaccinate": {"per_step": "0.2%", "among": "oldest first"}},
    ]
    by_region = dict(zip(THREE, betas, strict=True))
    with pytest.warns(seird.Notice) if with_births else np.errstate():
        whole = run(
            config,
            regions=THREE,
            initial={"I": {"by_region": {"default": 20}}},
            parameters={"b": {"by_region": by_region}, "g": 0.25},
            interventions=[action | {"in": "each"} for action in actions],
        )
        apart = {
            name: run(
                config,
                population=size,
                initial={"I": 20},
                parameters={"b": by_region[name], "g": 0.25},
                interventions=actions,
            )
            for name, size in THREE.items()
        }
    for name, alone in apart.items():
        assert whole["population"].sel(region=name).values == pytest.approx(
            alone["population"].values, rel=1e-3
        )
        assert whole["regional_indicators"].sel(region=name).values == pytest.approx(
            alone["indicators"].values, rel=1e-3, nan_ok=True
        )
        assert (
            whole["regional_interventions"].sel(region=name).values == alone["interventions"].values
        ).all()


@pytest.mark.parametrize("people", [300, 10**6])
def test_the_regions_indicators_add_up_to_the_whole_under_chance(people):
    result = run(
        sir(0.6, 0.2, regions=THREE, commuting=ROWS, initial={"I": 20}),
        stochastic=True,
        population=people,
    )
    summed = ["people", "contagious", "new_infections", "total_infections"]
    regional, whole = result["regional_indicators"], result["indicators"]
    assert (regional.sel(indicator=summed).sum("region") == whole.sel(indicator=summed)).all()
    one = run(sir(0.6, 0.2, regions={"A": people}, initial={"I": 20}), stochastic=True)
    assert one["regional_indicators"].values[:20, 0] == pytest.approx(
        one["indicators"].values[:20], nan_ok=True
    )


@pytest.mark.parametrize("most_dense", [0, 150])
@pytest.mark.parametrize("ages", [{}, SHARES, {"ages": SHARES["ages"]}])
def test_r0_is_that_of_the_whole(ages, most_dense, monkeypatch):
    """An SIR grows at the rate `gamma * (R0 - 1)`."""
    monkeypatch.setattr(mixing, "_MOST_DENSE", most_dense)
    factors = {"by_region": {"A": 1, "B": 3, "C": 0.5}}
    config = sir(
        0.04 if "contacts" in ages else 0.4,
        0.5,
        **ages,
        regions=THREE,
        commuting=ROWS,
        transmissibility=factors,
        population=10**12,
    )
    cases = run(config, num_steps=20)["indicators"].sel(indicator="contagious").values
    r0 = Compartments.reproduction_number(parameters(**config))
    assert np.log(cases[-1] / cases[-2]) == pytest.approx(0.5 * (r0 - 1), rel=1e-3)


def test_a_measure_at_a_place_protects_its_visitors_and_one_on_people_goes_with_them():
    """All of A's people have all their contacts in B."""
    config = sir(
        "b", 0.2, parameters={"b": 0.6}, regions={"A": 1000, "B": 9000}, initial={"I": "1%"}
    )
    config["commuting"] = {"flows": [["A", "B", 1000]], "time_away": 1}

    def infected(region, scale):
        return infections(run(config, interventions=[{"at": 0, "in": region, "scale": scale}]))

    assert (infected("B", {"transmissibility": 0}) == 0).all()
    assert infected("A", {"transmissibility": 0}).values == pytest.approx(
        infections(run(config)).values
    )
    by_people = infected("B", {"parameters": {"b": 0}})
    assert by_people["B"] == 0 < by_people["A"]


def test_closing_a_region_stops_commuters_both_ways():
    config = sir(0.6, 0.2, regions=THREE, commuting=ROWS, initial={"I": {"by_region": {"A": 50}}})
    closed = infections(
        run(config, interventions=[{"at": 0, "in": "B", "scale": {"commuting": 0}}])
    )
    assert closed["B"] == 0 and closed["C"] > 100_000


def test_commuters_are_read_alike_from_rows_a_matrix_and_a_file(write):
    config = sir(
        0.6,
        0.2,
        regions=write("name,population\nA,100000\nB,20000\nC,300000\nD,5\n", "places.csv"),
        initial={"I": {"by_region": {"A": 50}}},
    )
    config["regions"] = {"file": config["regions"], "except": {"name": "D"}}
    file = write("from,to,n\nA,A,70000\nA,B,9000\nB,C,4000\nC,A,3000\nD,A,2\n", "routes.csv")
    forms = [
        ROWS,
        [[0, 9000, 0], [0, 0, 4000], [3000, 0, 0]],
        file,
        {"file": file, "time_away": "1/3"},
    ]
    forms.append({"flows": [[*route, number / 2] for *route, number in ROWS], "time_away": "2/3"})
    first, *others = (
        infections(run(config, commuting=form, num_steps=20)).values for form in forms
    )
    assert np.array(others) == pytest.approx(np.tile(first, (4, 1)))


def test_gravity_goes_by_people_over_the_squared_distance(write):
    config = sir(
        0.6,
        0.2,
        regions=write("name,population,x,y\nA,1000,0,0\nB,4000,2,0\nC,9000,-1,0\n", "places.csv"),
        initial={"I": {"by_region": {"B": 5}}},
    )
    rows = [
        ["A", "B", 10],
        ["A", "C", 90],
        ["B", "A", 80],
        ["B", "C", 320],
        ["C", "A", 900 * 9 / 13],
        ["C", "B", 900 * 4 / 13],
    ]
    by_law, by_hand = (
        infections(run(config, commuting=form, num_steps=9)) for form in ({"gravity": "10%"}, rows)
    )
    assert by_law.values == pytest.approx(by_hand.values)


@pytest.mark.parametrize(
    "table",
    [
        "state,age,people\nA,0-19,1\nA,20+,3\nB,0-19,60\nB,20+,40\nall,0-19,61\nall,20+,43\n",
        "state,0-19,20+\nB,60,40\nA,10,30\n",
        "age,A,B\n0-19,100,600\n20+,300,400\n",
    ],
)
def test_regions_have_their_own_ages_if_the_table_has_them(table, write):
    result = run(
        sir(
            0.6,
            0.2,
            regions={"A": 4000, "B": 1000},
            ages=write(table, "ages.csv"),
            age_bands=[0, 20],
        )
    )
    people = result["population"].sel(time=0).sum("kind").values
    assert people == pytest.approx(np.array([[1000, 3000], [600, 400]]))
    assert not result.notices


@pytest.mark.parametrize(
    ("rows", "age"),
    [("B,20,30\nB,65,10", 0), ("B,0,60\nB,65,10", 20), ("B,0,60\nB,20,30\n**B**,65,10", 65)],
)
def test_a_region_that_lacks_a_row_of_ages_is_called_out(rows, age, write):
    ages = write(f"state,age,people\nA,0,1\nA,20,3\nA,65,2\n{rows}\n", "ages.csv")
    notices = notices_of(TWO | {"ages": ages})
    assert any(f"`B` has no row for the age {age}, as `A` has" in text for text in notices)


def test_a_region_that_lacks_its_column_of_ages_is_named(write):
    with pytest.raises(seird.ConfigError, match="has columns for regions, but none for `B`"):
        notices_of(TWO | {"ages": write("age,A,b\n0-19,100,600\n20+,300,400\n", "ages.csv")})


def test_regions_that_the_disease_cannot_reach_are_called_out():
    config = TWO | {"initial": {"I": {"by_region": {"A": 5}}}}
    (text,) = notices_of(config)
    assert "nobody commutes, so the disease never reaches `B`." in text
    for remedy in (
        {"commuting": [["A", "B", 10]]},
        {"initial": {"I": {"by_region": {"A": 5, "default": 1}}}},
        {"interventions": [{"at": 3, "in": "B", "expose": 1}]},
    ):
        assert notices_of(config | remedy) == []


def test_a_lone_variant_that_arrives_later_is_called_out():
    arrival = {"interventions": [{"at": 9, "expose": {"people": 5, "variant": "new"}}]}
    (text,) = notices_of(TWO | arrival | {"variants": {"new": {"transmissibility": 1.5}}})
    assert "`new` is the only variant, so the first cases have it too" in text


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"commuting": "5%"}, "write `{gravity: 5%}`"),
        ({"variants": {"old": {}, "new": {"R0": 3}}}, "each other a `transmissibility`"),
        ({"initial": {"I": {"by_variant": {"new": 5}}}}, "`at: 0` and `expose"),
    ],
)
def test_a_likely_guess_is_led_to_the_key_that_does_it(keys, advice):
    with pytest.raises(seird.ConfigError, match=advice):
        notices_of(TWO | keys)


def test_provinces_share_the_people_of_their_country_and_are_credited():
    result = run(
        {"country": "Kenya", "regions": "provinces", "R0": 2, "commuting": {"gravity": "2%"}},
        num_steps=1,
    )
    people = result["regional_indicators"].sel(indicator="people", time=0).to_series()
    assert len(people) == 47 and people.idxmax() == "Nairobi"
    assert people.sum() == pytest.approx(
        run({"country": "Kenya", "R0": 2}, num_steps=1).describe()["people"], abs=1
    )
    assert result["region_y"].sel(region="Mombasa") == pytest.approx(-4, abs=0.2)
    assert any("WorldPop" in source for source in result.sources)


def test_a_series_may_count_a_value_or_some_ages_in_some_regions():
    config = sir(
        0.06,
        0.2,
        **SHARES,
        regions=THREE,
        commuting=ROWS,
        traits={"risk": ["low", "high"]},
        initial={"I": 900, "high": "20%"},
    )
    matches = {
        "old": {"indicator": "contagious", "among": "65+", "in": ["A", "C"]},
        "frail": {"kind": "high", "among": "I"},
    }
    data = {
        name: {"values": {5: 1}, "matches": each, "noise": "none"} for name, each in matches.items()
    }
    result = run(config, data=data, num_steps=9)
    cases = result["population"].sel(kind="I", time=9)
    expected = [cases.sel(age="65+", region=["A", "C"]).sum(), cases.sel(risk="high").sum()]
    assert result["predicted"].sel(time=9).values == pytest.approx(np.array(expected), abs=0.5)


def test_sweeps_and_scenarios_reach_into_variants_regions_and_commuting():
    config = EXPANDED | {"stochastic": False, "num_seeds": 1}
    config["variants"] = {"old": {}, "new": {"escape": sweep(0, 1), "transmissibility": 3}}
    config["interventions"] = config["interventions"] | {"brake": None}
    config["scenarios"] = {
        "as it is": {},
        "apart": {"commuting": {"time_away": 0}},
        "safer": {"parameters": {"beta": {"by_region": {"Cayo": 0, "default": 0.1}}}},
    }
    with pytest.warns(seird.Notice, match="in the scenario `safer`, doses change `vaccine`"):
        result = seird.run(config)
    new = result["population"].sel(variant="new", time=20).sum(["age", "vaccine", "kind"]).squeeze()
    assert (new.sel(scenario="apart").drop_sel(region="Cayo") == 0).all()
    assert (new.sel(scenario="as it is").diff("escape") > 0).all()
    assert (new.sel(scenario="safer", region="Cayo") < 80).all()


def test_each_particle_is_the_run_with_its_seed():
    arrivals = {"at": 0, "in": "Cayo", "expose": {"people": 9, "variant": "new"}}
    config = EXPANDED | {
        "interventions": [arrivals, {"at": 3, "in": "Cayo", "scale": {"transmissibility": 2}}]
    }
    settings = Plan(read_request(config), 1e10).first
    particles = particles_of(settings, 3, seed=5)
    schedule, campaigns = Schedule(particles, settings), Campaigns(particles, settings)
    single = Universe(settings, 5, 1)
    for time in range(9):
        schedule.begin_step(time, None)
        campaigns.act(time, schedule.since)
        schedule.finish_step(time)
        single.step()
    for name in ("population", "population_by_stratum", "counts_by_stratum"):
        assert (getattr(particles, name)()[..., 0] == getattr(single.model, name)()).all()
    assert (particles.counts[:, 0] == single.model.counts).all()
    assert (particles.counts[:, 1] != single.model.counts).any()


def test_a_fit_finds_a_variants_advantage_from_the_cases_of_one_region():
    config = sir(
        0.3,
        0.2,
        regions=THREE,
        commuting=ROWS,
        initial={"I": 50},
        num_steps=50,
        model="Compartments",
        stochastic=False,
    )
    config["interventions"] = [{"at": 9, "in": "C", "expose": {"people": 50, "variant": "new"}}]
    truth = seird.run(config | {"variants": {"old": {}, "new": {"transmissibility": 1.6}}})
    cases = truth["regional_indicators"].sel(region="C", indicator="contagious").to_series()
    series = {"values": cases.round()[5::3].to_dict(), "noise": "poisson"}
    config["data"] = {"cases": series | {"matches": {"indicator": "contagious", "in": "C"}}}
    config["variants"] = {"old": {}, "new": {"transmissibility": {"!prior": [1, 3]}}}
    fitted = seird.fit(config | {"num_draws": 10}, effort=0.2, workers=1)
    assert fitted.estimates()["median"].iloc[0] == pytest.approx(1.6, abs=0.01)


REFUSED = {
    "line 4: parameters.beta.by_region.Nort: `Nort` is no region. Did you mean `North`": (
        "parameters:\n  beta: {by_region: {Nort: 1}}"
    ),
    "line 3: initial.I.by_region.East: `East` is no region": "initial: {I: {by_region: {East: 1}}}",
    "line 3: initial.I.by_region.South: places 600 people, but there are 500": (
        "initial: {I: {by_region: {South: 600}}}"
    ),
    "line 3: commuting: 501 people commute from the region `South`, which has 500": (
        "commuting: [[South, North, 501]]"
    ),
    r"line 3: commuting\[0\]: there is no region `Suth`": "commuting: [[Suth, North, 5]]",
    "line 3: commuting.gravity: needs to know where the regions lie": "commuting: {gravity: 5%}",
    "line 4: .*in: there is no region `Nord`": "interventions:\n  a: {at: 1, in: Nord, expose: 1}",
    "line 4: .*variant: there is no variant `delta`": (
        "interventions:\n  a: {at: 1, expose: {people: 1, variant: delta}}"
    ),
    "line 4: .*into: no infection leads into `R`": (
        "interventions:\n  a: {at: 1, expose: {people: 1, into: R}}"
    ),
    "line 4: .*cannot change during a run": (
        "interventions:\n  a: {at: 1, set: {regions: {North: 1}}}"
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_mistake_names_its_line(message, write):
    config = write(
        f"model: Compartments\nregions: {{North: 300, South: 500}}\n{REFUSED[message]}\n"
    )
    with pytest.raises(seird.ConfigError, match=message):
        seird.run(config)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"commuting": ROWS}, "needs `regions`"),
        ({"regions": "provinces"}, "Give `country`"),
        ({"regions": "province", "country": "Kenya"}, "Did you mean `provinces`"),
        ({"regions": dict.fromkeys(range(50_001), 1)}, "The limit is 50,000"),
        (
            {"model": "SEIRD", "interventions": [{"at": 0, "in": "each", "expose": 1}]},
            "needs a model with `regions`",
        ),
    ],
)
def test_what_needs_regions_or_has_too_many_is_refused(config, message):
    with pytest.raises(seird.ConfigError, match=message):
        seird.run({"model": "Compartments"} | config)
