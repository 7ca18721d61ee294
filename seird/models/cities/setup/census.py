"""Who is simulated, and what that takes."""

import numpy as np

from seird.models.cities.parameters import CityParameters
from seird.models.cities.setup.cities import describe_cities, size_key
from seird.models.cities.setup.travel import share_travelling
from seird.models.people import Census
from seird.models.protocol import Needs

# At the peak, which is while the places are laid out anew or the travel changes.
_BYTES_PER_PERSON = 64
_BYTES_PER_PAIR = 56
_SECONDS_PER_DAY = 3e-5
_SECONDS_PER_PERSON_DAY = {"quota": 2e-8, "poisson": 6e-9}
_SECONDS_TO_BUILD = 4e-8  # For each person, and for each pair of cities.


def percent(share: float) -> str:
    """A share in per cent, to two digits, as in 3.3% and 0.042%."""
    return np.format_float_positional(100 * share, 2, False, False, "-") + "%"


def take_census(params: CityParameters) -> Census:
    """The people, their cities as groups, and the facts for `seird check`."""
    cities = describe_cities(params)
    people, count = int(cities.sizes.sum()), len(cities)
    share = share_travelling(params, cities)
    return Census(
        people=people,
        size=people,
        place="in one city" if count == 1 else f"in {count:,} cities",
        facts={
            "Cities": f"{count:,}",
            "Travel": f"{percent(share)} of the people each day ({share * people:,.0f} travellers)",
        },
        num_strata=count,
        groups={label: (city,) for city, label in enumerate(cities.labels)},
    )


def estimate_needs(params: CityParameters, num_steps: int, num_kinds: int) -> Needs:
    """About the memory, disk and time that a run takes."""
    cities = describe_cities(params)
    people, pairs = int(cities.sizes.sum()), len(cities) ** 2
    day = _SECONDS_PER_DAY + _SECONDS_PER_PERSON_DAY[params.transmission] * people
    return Needs(
        memory=_BYTES_PER_PERSON * people + _BYTES_PER_PAIR * pairs,
        disk_per_frame=8 * num_kinds * len(cities),
        key=size_key(params),
        seconds=_SECONDS_TO_BUILD * (people + pairs) + num_steps * day,
        whom=f"{people:,} people in {len(cities):,} {'city' if len(cities) == 1 else 'cities'}",
    )
