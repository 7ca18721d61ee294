"""The city model: how its time grows with the people, and how many days of them fit a second."""

import functools
import statistics
from collections.abc import Iterator

import seird
from tests.benchmarks import release
from tests.benchmarks.bench_grid import stepping_seconds
from tests.benchmarks.measure import Peers, Row, ratios, repeat, seconds
from tests.reference.cities import plain_history

DAYS = 100
MILLION = 1_000_000
# One case per thousand people. In 100 cities the default travel moves half of all people each day.
STORIES = {
    "an outbreak": {},
    "nearly all recovered": {"infection_period": 5, "reinfection_probability": 0, "beta_und": 2},
}
# Under `quota`, reinfections die out in small cities and not in large ones, which have more to do.
RARE_REINFECTIONS = STORIES["nearly all recovered"] | {"reinfection_probability": 1e-5}


def _config(people, cities=100, **config):
    size = people // cities
    config = {"model": "CitySIR", "C": cities, "Ns": size, "Is": size // 1000, **config}
    return config | {"num_steps": DAYS}


def _simulation(people, **config):
    return seird.build(_config(people, **config))


def _seconds(people, **config):
    simulation = _simulation(people, **config)
    return seconds(lambda: simulation.step(DAYS))


def _seconds_per_event(people, **config):
    """An event is whatever `counts` counts: a change of state, or a journey."""
    simulation = _simulation(people, **config)
    return seconds(lambda: simulation.step(DAYS)) / simulation.observe()["counts"].sum().item()


def _both_sizes(measure, **config):
    """A million over 100,000, and the million. In turns, so that both meet the machine's moods."""
    small, large = [], []
    for _ in range(3):
        small.append(statistics.mean(repeat(lambda: measure(MILLION // 10, **config))))
        large.append(measure(MILLION, **config))
    return [time / base for base, time in zip(small, large, strict=True)], large


def _rare_reinfections(mode):
    growth, large = _both_sizes(_seconds_per_event, transmission=mode, **RARE_REINFECTIONS)
    work = f"cities, {mode}, rare reinfections: an event among a million over one among 100,000"
    detail = f"{1e9 * statistics.median(large):.0f} ns each"
    return Row(work, growth, "x", at_most=1.5, detail=detail)


def _against_plain_rules():
    config = {
        "Ns": [370] * 8,
        "Is": [0] * 7 + [1],
        "beta_und": [0.45] * 8,
        "beta_det": [0.045] * 8,
        "migration_rates": [[1 if to == at else 0.01 for to in range(8)] for at in range(8)],
        "transmission": "quota",
        "infection_period": 30,
        "detection_time": 14,
        "death_rate": 0.02,
        "reinfection_probability": 0.05,
    }
    plain = [seconds(lambda: plain_history(config, 0, 20))]
    fast = repeat(lambda: seconds(lambda: seird.build({"model": "CitySIR", **config}).step(20)))
    work = "cities, quota, 2,960 people: against the rules in plain Python"
    return Row(work, ratios(plain, fast), "x")


def _daily_change():
    def run(**config):
        return repeat(lambda: _seconds(MILLION // 10, transmission="poisson", **config))

    days = [{"at": day, "for": 1, "set": {"beta_und": 0.4 + day / 1e4}} for day in range(DAYS)]
    changed, plain = run(beta_und=0.4, interventions=days), run(beta_und=0.4)
    work = "cities, 100,000 people: a new beta every day, over the plain run"
    return Row(work, ratios(changed, plain), "x", at_most=2)


def _person_days(peers):
    for mode, travel, more in [
        ("poisson", "2%", {"max_travel_rate": 2e-4}),
        ("poisson", "50%", {}),
        ("quota", "50%", {}),
    ]:
        config = _config(MILLION, transmission=mode, **more)
        took = functools.partial(stepping_seconds, config, DAYS)
        own, theirs = release.in_turns(took, peers, 2, "1.1.0")
        work = f"cities, {mode}, a million people, {travel} travel each day"
        yield Row(work, [DAYS / time for time in own], "million person-days/s", at_least=100)
        yield from release.speed(work, own, theirs, None, "1.1.0")


def rows(peers: Peers) -> Iterator[Row]:
    _seconds(100_000)  # Compiles.
    yield _against_plain_rules()
    yield _daily_change()
    for mode in ("quota", "poisson"):
        for story, config in STORIES.items():
            growth, large = _both_sizes(_seconds, transmission=mode, **config)
            yield Row(f"cities, {mode}, {story}: a million over 100,000", growth, "x", at_most=15)
            if not config:
                work = f"cities, {mode}: a million people in 100 cities, 100 days"
                yield Row(work, large, "s", at_most=10)
        yield _rare_reinfections(mode)
    yield from _person_days(peers)
