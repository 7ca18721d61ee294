"""R0: how many one case, placed at random among the susceptible, infects directly."""

from typing import NamedTuple

import numpy as np

from seird.errors import Key, ParameterError
from seird.models.cities.parameters import CITY_KEYS, GREEK, TRAVEL_KEYS, CityParameters
from seird.models.cities.setup.cities import describe_cities
from seird.models.cities.setup.disease import contact_rates, follows_beta_und
from seird.models.cities.setup.sharing import shared
from seird.models.cities.setup.travel import describe_travel

_MOST_DAYS = 1000  # A longer infection is followed in strides of several days.
_DISEASE_KEYS = ("beta_und", "beta_det", "detection_time", "infection_period", "factors")


class _Contacts(NamedTuple):
    """Of a case that starts in each city, at a transmissibility of 1."""

    share: np.ndarray  # Of all people, those who start there.
    number: np.ndarray  # Over the whole infection.
    crowd: np.ndarray  # How many people they are in effect drawn from, the case included.


def reproduction_number(params: CityParameters) -> float:
    """R0: a case's contacts, less those with itself and with people met before."""
    if params.transmission == "quota":
        raise ParameterError(
            "transmission",
            "under `quota` there is no R0, as even the recovered infect somebody each day. "
            "Set `transmission: poisson`",
        )
    share, number, crowd = _follow_a_case(params)
    with np.errstate(over="ignore"):
        return float(share @ ((crowd - 1) * -np.expm1(-params.transmissibility * number / crowd)))


@shared(*CITY_KEYS, *TRAVEL_KEYS, *_DISEASE_KEYS)
def _follow_a_case(params: CityParameters) -> _Contacts:
    cities = describe_cities(params)
    beta = np.minimum(contact_rates(params, cities), 1e100)  # So that squares are finite.
    rates = describe_travel(params, cities).scaled_by(params.factors.travel).rates
    num_days = min(params.infection_period, _MOST_DAYS)
    stride = params.infection_period / num_days
    undetected = np.clip(params.detection_time / stride - np.arange(num_days), 0, 1)
    daily = stride * np.column_stack([undetected, 1 - undetected]) @ beta.T
    number = np.zeros(len(cities))
    for contacts in daily[::-1]:  # Each day the case first travels, and then meets people.
        number = rates @ (contacts + number)
    sizes, people = cities.sizes, cities.sizes.sum()
    together = _chance_together(daily, (rates**2).sum(axis=1))
    first_day = np.maximum(rates @ (sizes @ rates), 1)  # The size of the city that it is then in.
    return _Contacts(sizes / people, number, 1 / (together / first_day + (1 - together) / people))


def _chance_together(daily: np.ndarray, same_way: np.ndarray) -> np.ndarray:
    """That a case has not parted from one of its contacts by the time of another.

    `same_way` is the chance that two people of a city share one on the next day too. This is exact
    without travel, and matters only in cities of a few hundred people.
    """
    earlier, pairs = np.zeros(len(same_way)), np.zeros(len(same_way))
    for contacts in daily:
        pairs += contacts * (contacts + 2 * earlier)
        earlier = (earlier + contacts) * same_way
    all_pairs = daily.sum(axis=0) ** 2
    return np.divide(pairs, all_pairs, out=np.ones_like(pairs), where=all_pairs > 0)


def scales_transmission(key: Key, params: CityParameters) -> bool:
    """Whether a rate is one factor on all transmission, in all cities alike."""
    name = GREEK.get(str(key[0]), str(key[0]))
    if name not in GREEK.values() or np.size(getattr(params, name)) > 1:
        return False
    cities = describe_cities(params)
    undetected, detected = map(np.any, contact_rates(params, cities).T)
    if name == "beta_det":
        return not undetected or params.detection_time == 0
    never_detected = params.detection_time >= params.infection_period
    return follows_beta_und(params, cities) or not detected or never_detected
