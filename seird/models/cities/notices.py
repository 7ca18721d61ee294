"""Settings that can do nothing, and runs that will not go as they read."""

from collections.abc import Iterator

import numpy as np

from seird.errors import Key
from seird.models.cities.parameters import (
    CITY_KEYS,
    GREEK,
    TRAVEL_KEYS,
    CityParameters,
    DefaultCount,
)
from seird.models.cities.setup.census import percent
from seird.models.cities.setup.cities import Cities, describe_cities
from seird.models.cities.setup.disease import contact_rates, follows_beta_und
from seird.models.cities.setup.sharing import shared
from seird.models.cities.setup.travel import describe_travel, share_travelling
from seird.models.parameters import Regimes
from seird.space.places.flows import read_flows
from seird.space.places.places import FlowFile

_RATES = ("beta_und", "beta_det")
_SPREAD = (*_RATES, "transmissibility", "detection_time", "reinfection_probability")
# The mean quota is 1 at a rate near 0, and 1.1 and 1.4 at these.
_LOW_RATE, _HIGH_RATE = 0.6, 1.0
_DRIFT = 0.1
_MOST_DAYS = 3650  # That a drift is followed for.
_USE_POISSON = "To compare measures, set `transmission: poisson`."


def why_inert(key: Key, regimes: Regimes) -> str | None:
    """Why a key can do nothing in this run, or None if it can."""
    name, cities = GREEK.get(str(key[0]), str(key[0])), describe_cities(regimes.first)
    if name in TRAVEL_KEYS:
        return _why_travel_is_inert(key, regimes, cities)
    if name == "population_seed":
        draws_sizes = regimes.first.cities is None and regimes.first.Ns is None
        if not draws_sizes and not (
            cities.draws_beta and regimes.ever(lambda p: p.beta_und is None)
        ):
            return "has no effect, as neither the sizes nor the rates are drawn. Vary `seed`."
    if name in ("death_rate", "reinfection_probability"):
        # The first cases have one day behind them.
        if not regimes.ever(lambda p: p.infection_period <= regimes.num_steps + 1):
            return "has no effect, as the run ends before any infection does. Raise `num_steps`."
        if name != "death_rate" and not regimes.ever(lambda p: p.death_rate < 1):
            return "has no effect while `death_rate` is 1, as nobody recovers."
    if name in _SPREAD:
        beta = np.array([contact_rates(params, cities) for params in regimes.params])
        return (
            _why_nothing_spreads(name, regimes, beta)
            or _why_detection_is_idle(name, regimes, cities, beta)
            or _why_quota_blunts(name, regimes, beta)
        )
    return None


def _why_travel_is_inert(key: Key, regimes: Regimes, cities: Cities) -> str | None:
    if len(cities) == 1:
        return "has no effect, as there is only one city."
    if key == ("flows", "balance"):
        files = {params.flows for params in regimes.params if isinstance(params.flows, FlowFile)}
        if all(
            np.array_equal(flows := read_flows(file, cities).as_matrix(len(cities)), flows.T)
            for file in files
        ):
            return "has no effect, as each route has as many travellers as the way back."
    return None


def _why_nothing_spreads(name: str, regimes: Regimes, beta: np.ndarray) -> str | None:
    if name != "transmissibility" and not regimes.ever(lambda p: p.transmissibility):
        return "has no effect on the spread while `transmissibility` is 0."
    if name not in _RATES and not beta.any():
        return "has no effect on the spread while `beta_und` and `beta_det` are 0."
    return None


def _why_detection_is_idle(
    name: str, regimes: Regimes, cities: Cities, beta: np.ndarray
) -> str | None:
    if name == "detection_time" and np.array_equal(beta[..., 0], beta[..., 1]):
        return "has no effect on the spread while `beta_det` equals `beta_und`. Lower `beta_det`."
    if name == "beta_und" and not regimes.ever(
        lambda p: p.detection_time or follows_beta_und(p, cities)
    ):
        return "has no effect while `detection_time` is 0, as every case is detected at once."
    if name == "beta_det":
        soonest = min(params.detection_time for params in regimes.params)
        if soonest >= max(2, *(params.infection_period for params in regimes.params)):
            return "has no effect, as infections end before `detection_time`. Lower that."
        if soonest > regimes.num_steps:
            return "has no effect, as the run ends before `detection_time`. Raise `num_steps`."
    return None


def _highest_rates(regimes: Regimes, beta: np.ndarray) -> list[float]:
    """For each regime, with `transmissibility`."""
    highest = beta.reshape(len(beta), -1).max(axis=1).tolist()
    return [rate * p.transmissibility for rate, p in zip(highest, regimes.params, strict=True)]


def _why_quota_blunts(name: str, regimes: Regimes, beta: np.ndarray) -> str | None:
    if regimes.first.transmission != "quota" or name == "reinfection_probability":
        return None
    beta = beta[..., _RATES.index(name)] if name in _RATES else beta
    rates = _highest_rates(regimes, beta)
    stops_somebody = min(rates) == 0 or (name != "transmissibility" and not beta.all())
    if stops_somebody or min(rates) > _LOW_RATE or max(rates) > _HIGH_RATE:
        return None
    return (
        "has little effect under `transmission: quota`, where a case infects at least one person "
        f"a day, so that all rates above 0 and up to {_LOW_RATE} spread much alike. {_USE_POISSON}"
    )


def find_surprises(regimes: Regimes) -> Iterator[tuple[Key, str]]:
    """What will not go as the user probably expects, by key."""
    first, cities = regimes.first, describe_cities(regimes.first)
    if not cities.first_cases.any() and not regimes.exposes:
        yield (
            ("cities",) if first.Is is None else ("Is",),
            "Nobody starts infected, and nothing brings a case in. Set `Is`, or add an "
            "intervention with `expose`.",
        )
    if isinstance(first.C, DefaultCount) and not _lists_the_cities(first):
        yield (
            ("Ns",),
            f"One number is the size of every city, so this makes {first.C} cities of {first.Ns:,} "
            f"people, {first.C * first.Ns:,} in all. For one city write `Ns: [{first.Ns}]`, or say "
            "how many with `C`.",
        )
    if first.transmission == "quota":
        yield from _find_in_quota(regimes, cities)
    seen = []
    for params in regimes.params:
        if (travel := [getattr(params, key) for key in TRAVEL_KEYS]) not in seen:
            seen.append(travel)
            if len(cities) > 1 and (surprise := _find_in_travel(params, cities, regimes.num_steps)):
                yield (params.travel_key,), surprise


def _lists_the_cities(params: CityParameters) -> bool:
    by_city = (params.names, params.Is, params.x, params.beta_und, params.beta_det)
    return params.max_travel_rate is None or any(isinstance(value, list) for value in by_city)


def _find_in_quota(regimes: Regimes, cities: Cities) -> Iterator[tuple[Key, str]]:
    if regimes.vaccinates:
        yield (
            ("transmission",),
            "Under `transmission: quota` a case passes over the immune and infects somebody else, "
            f"so vaccination hardly slows the spread. {_USE_POISSON}",
        )
    rates = _highest_rates(regimes, np.array([contact_rates(p, cities) for p in regimes.params]))
    if max(rates) > _HIGH_RATE and any(0 < rate <= _LOW_RATE for rate in rates):
        yield (
            ("transmission",),
            "Under `transmission: quota` a case infects at least one person a day at any rate "
            f"above 0, so the lower rates slow the spread less than they seem to. {_USE_POISSON}",
        )


def _find_in_travel(params: CityParameters, cities: Cities, num_steps: int) -> str | None:
    if params.flows is not None:
        return _find_shares(params) or _find_drift(params, num_steps)
    if params.max_travel_rate is not None:
        share = share_travelling(params, cities)
        if share > max(0.25, 10 * params.max_travel_rate * params.factors.travel):
            return (
                f"`max_travel_rate` is per route, so among {len(cities):,} cities {percent(share)} "
                "of the people move each day. Lower it, or give the travellers as `flows`."
            )
        return None
    emptied = np.flatnonzero(describe_travel(params, cities).rates.diagonal() == 0)
    if len(emptied := emptied[cities.sizes[emptied] > 0]):
        others = f" and {len(emptied) - 1:,} more" if len(emptied) > 1 else ""
        where = "any city" if len(emptied) == len(cities) else cities.label(emptied[0]) + others
        return (
            f"The diagonal is 0, so nobody stays in {where}: all move on every day. If the numbers "
            "are travellers a day, give them as `flows`."
        )
    return None


@shared(*CITY_KEYS, "flows")
def _find_shares(params: CityParameters) -> str | None:
    cities = describe_cities(params)
    if 0 < (cities.sizes * describe_travel(params, cities).leaving).max() < 0.999:
        return (
            "Less than one person a day leaves any city. If the numbers are shares and not "
            "travellers, give them as `migration_rates`, with those who stay on the diagonal."
        )
    return None


@shared(*CITY_KEYS, "flows")
def _find_drift(params: CityParameters, num_steps: int) -> str | None:
    """People have no home to return to, so what flows one way changes the cities' sizes."""
    cities = describe_cities(params)
    rates, sizes = describe_travel(params, cities).rates, cities.sizes.astype(float)
    for day in range(1, min(num_steps, _MOST_DAYS) + 1):
        before, sizes = sizes, sizes @ rates
        change = (sizes - cities.sizes) / np.maximum(cities.sizes, 1)
        if abs(change[city := int(np.argmax(abs(change)))]) >= _DRIFT:
            remedy = "`flows: {file: …, balance: true}` takes the mean of both directions"
            if isinstance(params.flows, list):
                remedy = "Give each route as many travellers as the way back"
            return (
                f"The flows are uneven, and travellers do not return: {cities.label(city)} would "
                f"{'grow' if change[city] > 0 else 'shrink'} by a tenth within "
                f"{'a day' if day == 1 else f'{day:,} days'}. {remedy}."
            )
        if np.allclose(sizes, before, rtol=1e-9, atol=0):
            break
    return None
