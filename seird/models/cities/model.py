"""The city model as the runner sees it."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from seird.errors import Key
from seird.models.capabilities import (
    Exposable,
    GivesNotices,
    HasCensus,
    HasR0,
    PeopleByGroup,
    Protectable,
    TracksTransmission,
)
from seird.models.cities import notices, reproduction
from seird.models.cities.engine.batches import empty_batch
from seird.models.cities.engine.day import INFECTIONS, LABELS, REINFECTIONS, simulate_day
from seird.models.cities.engine.journeys import empty_journeys, plan_journeys
from seird.models.cities.engine.state import (
    AS_WRITTEN,
    IMMUNE,
    INFECTED,
    SUSCEPTIBLE,
    People,
    Places,
    World,
    convert_susceptible,
    count_living,
    initial_state,
    make_room,
)
from seird.models.cities.parameters import TRAVEL_KEYS, CityParameters
from seird.models.cities.setup.census import estimate_needs, take_census
from seird.models.cities.setup.cities import describe_cities
from seird.models.cities.setup.disease import check_rates, describe_disease
from seird.models.cities.setup.travel import check_travel, describe_travel
from seird.models.parameters import Regimes
from seird.models.people import Census, Outcomes
from seird.models.protocol import Constant, Field, Layout, Needs


class CitySIR(
    HasCensus, Exposable, Protectable, HasR0, TracksTransmission, GivesNotices, PeopleByGroup
):
    """The SIR model of Agents.jl: people who travel between cities, followed one by one."""

    Parameters = CityParameters
    kinds = ("susceptible", "infected", "recovered", "dead")
    labels = LABELS
    outcomes = Outcomes(
        prevalence=("infected",),
        infections=("infections", "reinfections"),
        deaths=("deaths",),
        living=("susceptible", "infected", "recovered"),
    )

    def __init__(self, params: CityParameters, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self._cities = cities = describe_cities(params)
        self._travel = describe_travel(params, cities)
        first_travel = self._travel.scaled_by(params.factors.travel)
        self._first_rates, self._routes = first_travel.rates, first_travel.routes
        self._disease = describe_disease(params, cities)
        self._people, self._places = initial_state(
            cities.sizes, cities.first_cases, params.detection_time <= 1, self.random()
        )
        total = len(self._people.city)
        self._agenda = np.arange(total, dtype=np.uint32)
        self._journeys = empty_journeys(total, len(cities))
        self._batch = empty_batch()
        self._imported = 0
        self._case_time = 0.0  # Contagious days, each as its share of a whole infection's contacts.

    @classmethod
    def needs(cls, params: CityParameters, num_steps: int) -> Needs:
        return estimate_needs(params, num_steps, len(cls.kinds))

    @classmethod
    def check(cls, params: CityParameters, num_steps: int) -> None:
        cities = describe_cities(params)
        check_rates(params, cities)
        check_travel(params, cities)

    @classmethod
    def why_inert(cls, key: Key, regimes: Regimes) -> str | None:
        return notices.why_inert(key, regimes)

    @classmethod
    def find_surprises(cls, regimes: Regimes) -> Iterable[tuple[Key, str]]:
        return notices.find_surprises(regimes)

    @classmethod
    def take_census(cls, params: CityParameters) -> Census:
        return take_census(params)

    @classmethod
    def reproduction_number(cls, params: CityParameters) -> float:
        return reproduction.reproduction_number(params)

    @classmethod
    def scales_transmission(cls, key: Key, params: CityParameters) -> bool:
        return reproduction.scales_transmission(key, params)

    @property
    def _world(self) -> World:
        return World(self._people, self._places, self._disease, self.counts)

    def step(self) -> None:
        plan_journeys(self._people, self._routes, self.seed, self.time, self._journeys, self._batch)
        self._places = make_room(self._people, self._places, self._journeys.arrivals)
        self._case_time += simulate_day(
            self._world, self.seed, self.time, self._journeys, self._agenda, self._batch
        )

    def change(self, params: CityParameters) -> None:
        old, new = ([getattr(p, key) for key in TRAVEL_KEYS] for p in (self.params, params))
        if new != old:
            self._travel = describe_travel(params, self._cities)
        if new != old or params.factors.travel != self.params.factors.travel:
            self._routes = self._travel.scaled_by(params.factors.travel).routes
        self._disease = describe_disease(params, self._cities)
        self.params = params

    def population(self) -> np.ndarray:
        return self.frame("population").sum(axis=0)

    def living_by_stratum(self) -> np.ndarray:
        return count_living(self._places)

    def population_by_stratum(self) -> np.ndarray:
        return self.frame("population")

    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None:
        susceptible = self._places.population[:, SUSCEPTIBLE] * strata
        number = min(int(number), int(susceptible.sum()))
        self._convert_susceptible(
            rng.multivariate_hypergeometric(susceptible, number), INFECTED, rng
        )
        self.counts[INFECTIONS] += number
        self._imported += number

    def protect_people(self, chances: np.ndarray, rng: np.random.Generator) -> None:
        susceptible = self._places.population[:, SUSCEPTIBLE]
        self._convert_susceptible(rng.binomial(susceptible, np.clip(chances, 0, 1)), IMMUNE, rng)

    def _convert_susceptible(
        self, numbers: np.ndarray, kind: int, rng: np.random.Generator
    ) -> None:
        convert_susceptible(self._world, numbers.astype(np.int64), kind, int(rng.integers(2**63)))

    def unprotected_by_stratum(self) -> np.ndarray:
        return self._places.population[:, SUSCEPTIBLE]

    @classmethod
    def why_doses_stray(cls, regimes: Regimes) -> str | None:
        several = regimes.vaccinates_groups and len(describe_cities(regimes.first)) > 1
        return "people may travel between cities that are vaccinated apart" if several else None

    def transmission_totals(self) -> tuple[float, float]:
        if self._disease.by_quota:
            return math.nan, math.nan
        infections = self.counts.item(INFECTIONS) + self.counts.item(REINFECTIONS)
        return infections - self._imported, self._case_time

    def layout(self, num_steps: int) -> Layout:
        cities = self._cities
        names = cities.names or np.arange(len(cities))
        positions = {axis: Constant(("city",), at) for axis, at in cities.positions.items()}
        on_map = {"routes": "migration_rates"}
        if positions:
            on_map["positions"] = "city_x city_y"
        return Layout(
            fields={"population": Field(("city", "kind"), np.int64, on_map)},
            coords={"city": names, "destination": names},
            constants={
                "migration_rates": Constant(("city", "destination"), self._first_rates),
                **{f"city_{axis}": constant for axis, constant in positions.items()},
            },
            attrs={"geographic": 1} if cities.geographic else {},
        )

    def frame(self, name: str) -> np.ndarray:
        return self._places.population @ AS_WRITTEN

    def save(self) -> dict[str, np.ndarray]:
        numbers = {"time": self.time, "imported": self._imported, "case_time": self._case_time}
        totals = {name: np.asarray(number) for name, number in numbers.items()}
        return totals | {"counts": self.counts} | self._people._asdict() | self._places._asdict()

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.time, self.counts = int(state["time"]), np.array(state["counts"])
        self._imported, self._case_time = int(state["imported"]), float(state["case_time"])
        self._people = People(*(np.array(state[name]) for name in People._fields))
        self._places = Places(*(np.array(state[name]) for name in Places._fields))
