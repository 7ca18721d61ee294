"""The city model: how its time grows with the people, and how many days of them fit a second."""

import statistics
from collections.abc import Iterator

import seird
from tests.benchmarks.measure import Peers, Row, ratios, repeat, seconds
from tests.reference.cities import plain_history

DAYS = 100
MILLION = 1_000_000
# One case per thousand people. In 100 cities the default travel moves half of all people each day.
STORIES = {
    "an outbreak": {},
    "nearly all recovered": {"infection_period": 5, "reinfection_probability": 0, "beta_und": 2},
}


def _seconds(people, cities=100, **config):
    size = people // cities
    config = {"model": "CitySIR", "C": cities, "Ns": size, "Is": size // 1000, **config}
    simulation = seird.build(config | {"num_steps": DAYS})
    return seconds(lambda: simulation.step(DAYS))


def _both_sizes(**config):
    """In turns, so that a change in the machine's speed meets both."""
    small, large = [], []
    for _ in range(3):
        small.append(statistics.mean(repeat(lambda: _seconds(MILLION // 10, **config))))
        large.append(_seconds(MILLION, **config))
    return small, large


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


def rows(peers: Peers) -> Iterator[Row]:
    _seconds(100_000)  # Compiles.
    yield _against_plain_rules()
    yield _daily_change()
    for mode in ("quota", "poisson"):
        for story, config in STORIES.items():
            small, large = _both_sizes(transmission=mode, **config)
            growth = [time / base for base, time in zip(small, large, strict=True)]
            yield Row(f"cities, {mode}, {story}: a million over 100,000", growth, "x", at_most=15)
            if not config:
                work = f"cities, {mode}: a million people in 100 cities, 100 days"
                yield Row(work, large, "s", at_most=10)
                outbreak = large
    calm = repeat(lambda: _seconds(MILLION, transmission="poisson", max_travel_rate=2e-4))
    for travel, times in (("2%", calm), ("50%", outbreak)):
        speeds = [DAYS / time for time in times]
        work = f"cities, poisson, a million people, {travel} travel each day"
        yield Row(work, speeds, "million person-days/s", at_least=100)
