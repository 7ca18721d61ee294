"""Households, drawn to match a country's sizes and ages."""

import copy
import math
import random
from collections.abc import Mapping
from typing import Any, NamedTuple

from seird.errors import ParameterError, blamed_on, suggest
from seird.seirsplus.arguments import read_amount, read_count, read_seed, read_share

BRACKETS = (*(f"{age}-{age + 9}" for age in range(0, 80, 10)), "80+")
YOUNG, MIDDLE, OLD = BRACKETS[:2], BRACKETS[2:6], BRACKETS[6:]

# The census figures that seirsplus has.
_US_SIZES = (0.28371, 0.34510, 0.15068, 0.12765, 0.05778, 0.02262, 0.01246)
_US_AGES = (0.121, 0.131, 0.137, 0.133, 0.124, 0.131, 0.115, 0.070, 0.038)
_COUNTRIES: dict[str, dict[str, Any]] = {
    "US": {
        "household_size_distn": dict(enumerate(_US_SIZES, 1)),
        "age_distn": dict(zip(BRACKETS, _US_AGES, strict=True)),
        "household_stats": {
            "pct_with_under20": 0.3368,
            "pct_with_over60": 0.3801,
            "pct_with_under20_over60": 0.0341,
            "pct_with_over60_givenSingleOccupant": 0.110,
            "mean_num_under20_givenAtLeastOneUnder20": 1.91,
        },
    }
}


def household_country_data(country: str) -> dict[str, Any]:
    """A country's ages and households, for `generate_demographic_contact_network`."""
    if country not in _COUNTRIES:
        raise ParameterError("country", f"has no figures. {suggest(str(country), _COUNTRIES)}")
    return copy.deepcopy(_COUNTRIES[country])


class HouseholdType(NamedTuple):
    """A household's size, its number of people under 20, and whether anybody is 60 or over."""

    size: int
    young: int
    has_old: bool

    @property
    def situation(self) -> str:
        young, old = "u20" if self.young else "NOTu20", "o60" if self.has_old else "NOTo60"
        return f"{young}_{old}_{'eq1' if self.size == 1 else 'gt1'}"

    def members(self) -> list[tuple[str, ...]]:
        """The age brackets that each member may have."""
        adults = [OLD] if self.has_old else [MIDDLE]
        adults += [MIDDLE + OLD if self.has_old else MIDDLE] * (self.size - self.young - 1)
        return [YOUNG] * self.young + adults


class DemographicData:
    """The argument `demographic_data`, checked, with the share of each type of household."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        with blamed_on("demographic_data"):
            _require(data, _COUNTRIES["US"])
            with blamed_on("age_distn"):
                _require(data["age_distn"], BRACKETS)
                self.ages = _read_distribution({age: data["age_distn"][age] for age in BRACKETS})
                if not all(any(self.ages[age] for age in ages) for ages in (YOUNG, MIDDLE, OLD)):
                    raise ValueError("needs people under 20, from 20 to 59, and from 60 up")
            with blamed_on("household_size_distn"):
                sizes = _read_distribution(data["household_size_distn"])
                self.sizes = {read_count(str(size), size, 1): sizes[size] for size in sizes}
            with blamed_on("household_stats"):
                self.types = _weigh_types(self.sizes, data["household_stats"])
        self.mean_size = sum(size * share for size, share in self.sizes.items())

    def draw_households(self, num_people: int) -> list[dict[str, Any]]:
        """Draw households and their members' age brackets, for exactly so many people."""
        rng, households = random.Random(read_seed(None)), []
        types, weights = list(self.types), list(self.types.values())
        while num_people:
            if num_people < max(self.sizes):
                weights = [self.types[each] if each.size <= num_people else 0.0 for each in types]
            chosen = rng.choices(types, weights)[0] if any(weights) else HouseholdType(1, 0, False)
            brackets = [
                rng.choices(allowed, [self.ages[age] for age in allowed])[0]
                for allowed in chosen.members()
            ]
            households.append(
                {"situation": chosen.situation, "size": chosen.size, "ageBrackets": brackets}
            )
            num_people -= chosen.size
        return households


def _require(given: Any, names: Any) -> None:
    if not isinstance(given, Mapping) or set(given) != set(names):
        raise ValueError(f"needs a dict with just these keys: {', '.join(names)}")


def _read_distribution(given: Mapping[Any, Any]) -> dict[Any, float]:
    shares = {key: read_share(str(key), share) for key, share in given.items()}
    if abs((total := sum(shares.values())) - 1) > 0.01:
        raise ValueError(f"its shares must add up to 1, not to {total:g}")
    return {key: share / total for key, share in shares.items()}


def _weigh_types(sizes: dict[int, float], stats: Any) -> dict[HouseholdType, float]:
    """The share of each type among all households."""
    *names, mean_name = _COUNTRIES["US"]["household_stats"]
    _require(stats, (*names, mean_name))
    with_young, with_old, with_both, singles_old = (read_share(name, stats[name]) for name in names)
    if (mean_young := read_amount(mean_name, stats[mean_name])) < 1:
        raise ParameterError(mean_name, "must be at least 1")
    singles = sizes.get(1, 0.0)
    just_young, just_old = with_young - with_both, with_old - with_both - singles_old * singles
    neither = 1 - singles - with_young - just_old
    if min(just_young, just_old, neither) < -1e-9:
        raise ValueError("these shares contradict each other, or the share of single households")

    types = {
        HouseholdType(1, 0, True): singles * singles_old,
        HouseholdType(1, 0, False): singles * (1 - singles_old),
    }
    for (size, young), share in _shares_by_size_and_young(sizes, with_young, mean_young).items():
        old, others = (with_both, just_young) if young else (just_old, neither)
        if share > 0 and old + others > 0:
            types[HouseholdType(size, young, True)] = share * old / (old + others)
            types[HouseholdType(size, young, False)] = share * others / (old + others)
    return {each: share for each, share in types.items() if share > 0}


def _shares_by_size_and_young(
    sizes: dict[int, float], with_young: float, mean_young: float
) -> dict[tuple[int, int], float]:
    """The share of households by size and number of young, among those of two or more.

    That number is 1 plus a Poisson count, and leaves room for an adult. The largest families
    pick their sizes first and the childless last, so that sizes keep their distribution.
    """
    free = {size: share for size, share in sizes.items() if size > 1}
    extra, shares, housed = mean_young - 1, {}, 0.0
    for young in range(max(sizes) - 1, 0, -1):
        fewer = sum(math.exp(-extra) * extra**k / math.factorial(k) for k in range(young - 1))
        room = sum(share for size, share in free.items() if size > young)
        taken = min(with_young * (1 - fewer) - housed, room)
        for size in [size for size in free if size > young and room > 0]:
            shares[size, young] = free[size] * taken / room
            free[size] -= shares[size, young]
        housed += taken
    return shares | {(size, 0): share for size, share in free.items()}
