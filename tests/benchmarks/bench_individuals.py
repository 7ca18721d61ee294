"""A declared disease on a graph, beside ExtSEIRS, Covasim and epiworld, and among five million."""

import seird
from tests.benchmarks.bench_towns import (
    CITY,
    TRACING,
    ask_peer,
    five_million,
    infections,
    with_infections,
)
from tests.benchmarks.measure import Row, ratios, repeat, seconds
from tests.models.compartments.building import arrow, seir
from tests.models.individuals.building import build
from tests.models.network.countries import town

SIZE = 100_000
COVASIM = """
import json, sys, time, covasim as cv
def once(size):
    sim = cv.Sim(
        pop_size=size, pop_type="hybrid", n_days=60, use_waning=True, verbose=0,
        variants=cv.variant("delta", days=20, n_imports=20),
        interventions=cv.vaccinate_num("pfizer", num_doses=size // 200, sequence="age"),
    )
    sim.initialize()
    start = time.perf_counter()
    sim.run()
    counts = sim.summary["cum_infections"], sim.summary["cum_doses"]
    return time.perf_counter() - start, *map(int, counts)
once(2000)
print(json.dumps([once(int(sys.argv[1])) for _ in range(3)]))
"""
EPIWORLD = """
import json, sys, time
from epiworldpy import epimodels
def once(size):
    model = epimodels.ModelSEIR("virus", 0.001, 0.04, 3, 0.2)
    model.agents_smallworld(size, 18, False, 0.1)
    model.verbose_off()
    start = time.perf_counter()
    model.run(100, 1)
    spent = time.perf_counter() - start
    return spent, size - size // 1000 - int(model.get_db().get_today_total()["counts"][0])
print(json.dumps([once(int(sys.argv[1])) for _ in range(5)]))
"""
SMALL_WORLD = {"generator": "watts_strogatz", "n": SIZE, "k": 18, "p": 0.1}

# The stages of Covasim's disease, with a second variant and a vaccine of two doses that wanes.
COVID = {
    "model": "Individuals",
    "age_bands": list(range(0, 90, 10)),
    "compartments": ["S", "E", "P", "I", "A", "H", "R", "D"],
    "recovered": "R",
    "hospital": "H",
    "dead": "D",
    "variants": {"wild": {}, "delta": {"transmissibility": 2.2, "escape": "30%"}},
    "traits": {"vaccine": ["none", "one dose", "two doses", "waned"]},
    "parameters": {
        "risk": {"by_vaccine": {"none": 1, "one dose": 0.5, "two doses": 0.2, "waned": 0.6}},
        "silent": {"by_age": {0: 0.5, 20: 0.35, 60: 0.2}},
        "severe": {"by_age": {0: 0.005, 50: 0.05, 70: 0.2}},
    },
    "transitions": [
        arrow("S", "E", "0.03 * risk", ["P", "I", "A"]),
        arrow("E", "P", "1 / 3"),
        arrow("P", "I", "(1 - silent) / 2"),
        arrow("P", "A", "silent / 2"),
        arrow("I", "H", "severe / 6.5"),
        arrow("I", "R", "(1 - severe) / 6.5"),
        arrow("A", "R", "1 / 6.5"),
        arrow("H", "R", 0.08),
        arrow("H", "D", 0.02),
        arrow("two doses", "waned", "1 / 180"),
    ],
}


def measures(start, first, second):
    """The variant's arrival, and first and second doses at these paces."""
    doses = {"among": "oldest first", "up_to": "70%"}
    return {
        "delta": {"at": start + 20, "expose": {"people": 20, "variant": "delta"}},
        "first": {
            "at": start,
            "vaccinate": doses | {"per_step": first, "from": "none", "to": "one dose"},
        },
        "second": {
            "at": start + 21,
            "vaccinate": doses | {"per_step": second, "from": "one dose", "to": "two doses"},
        },
    }


def time_per_event(config):
    universe = build(**config)
    spent = seconds(lambda: universe.advance(config["num_steps"]))
    return spent / universe.model.counts.sum()


def beside_the_network_model(place, graph, beta):
    stages = [arrow("E", "P", 0.5), arrow("P", "I", 0.5), arrow("I", "R", 0.2)]
    common = {"G": graph, "num_steps": 150}
    declared = {"model": "Individuals", "compartments": [*"SEPIR"], "initial": {"E": 100}}
    declared["transitions"] = [arrow("S", "E", beta, ["P", "I"]), *stages]
    network = {"model": "ExtSEIRS", "local_scale": "none", "beta": beta, "initE": 100}
    network |= {"sigma": 0.5, "lamda": 0.5, "gamma": 0.2}
    pairs = repeat(lambda: [time_per_event(common | own) for own in (declared, network)], 7)
    detail = "{:.0f} ns against {:.0f} ns".format(
        *(1e9 * min(each) for each in zip(*pairs, strict=True))
    )
    work = f"individuals: time for an event {place}, over that of ExtSEIRS"
    return Row(work, [ours / theirs for ours, theirs in pairs], "times", at_most=1.5, detail=detail)


def beside_a_peer(work, config, peer, theirs, at_least):
    """At as many infections as the peer had. `theirs` are its seconds, and those infections."""
    config = with_infections(config, theirs[1][0], "transmissibility") if theirs else config
    detail = f"{infections(config):,} infections"
    ours = repeat(lambda: seconds(lambda: seird.run(config)), 7)
    if not theirs:
        return Row(work, ours, "s", detail=detail)
    detail += f" in {min(ours):.3f} s; it had {theirs[1][0]:,}, and took {min(theirs[0]):.2f} s"
    return Row(f"{work}, against {peer}", ratios(theirs[0], ours), "times", at_least, detail=detail)


def rows(peers):
    yield beside_the_network_model("on a small world", SMALL_WORLD, 0.03)
    yield beside_the_network_model("in a town", town(SIZE), 0.04)

    config = COVID | {"G": town(SIZE), "num_steps": 60, "initial": {"E": 20}}
    config["interventions"] = measures(0, "0.25%", "0.4%")  # In all, as many doses as Covasim's.
    theirs = peers.covasim and ask_peer(peers.covasim, COVASIM, SIZE)
    work = "individuals: a town of 100,000, two variants and a waning vaccine"
    yield beside_a_peer(work, config, "Covasim", theirs, 30)

    config = seir(
        0.04, "1 / 3", 0.2, model="Individuals", G=SMALL_WORLD, num_steps=100, initial={"E": "0.1%"}
    )
    theirs = peers.epiworld and ask_peer(peers.epiworld, EPIWORLD, SIZE)
    yield beside_a_peer(
        "individuals: SEIR on a small world of 100,000", config, "epiworld", theirs, 8
    )

    city = COVID | {key: CITY[key] for key in ("G", "num_steps", "R0", "testing")}
    city |= {
        "initial": {"E": 1000},
        "symptomatic": "I",
        "tracing": {"reach": TRACING["tracing"]["reach"]},
    }
    city["interventions"] = measures(90, "0.5%", "0.5%") | {
        "closed": CITY["interventions"]["closed"]
    }
    yield from five_million("individuals", city)
