"""The city model as the runner sees it."""

from collections.abc import Mapping

import numpy as np

from seird.models.cities.engine.day import LABELS, Disease, World, live_day
from seird.models.cities.engine.journeys import build_routes, empty_journeys, plan_journeys
from seird.models.cities.engine.state import DEAD, People, Places, make_room, settle
from seird.models.cities.parameters import CityParameters
from seird.models.cities.setup.cities import describe_cities, size_key
from seird.models.cities.setup.travel import leaving_chances, migration_rates
from seird.models.people import Census, Outcomes
from seird.models.protocol import Constant, Field, Layout, Model, Needs

# At the peak, which is while the places are laid out anew or the travel changes.
_BYTES_PER_PERSON = 64
_BYTES_PER_PAIR = 56
_SECONDS_PER_DAY = 3e-5
_SECONDS_PER_PERSON_DAY = {"quota": 2e-8, "poisson": 6e-9}
_SECONDS_TO_BUILD = 4e-8  # For each person, and for each pair of cities.


class CitySIR(Model):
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
        self._first_rates = migration_rates(params, cities)
        self._routes = build_routes(self._first_rates)
        self._disease = _describe_disease(params)
        self._people, self._places = settle(
            cities.sizes, cities.first_cases, params.detection_time <= 1, self.random()
        )
        total = len(self._people.city)
        self._agenda = np.arange(total, dtype=np.uint32)
        self._journeys = empty_journeys(total, len(cities))

    @classmethod
    def needs(cls, params: CityParameters, num_steps: int) -> Needs:
        cities = describe_cities(params)
        people, pairs = int(cities.sizes.sum()), len(cities) ** 2
        day = _SECONDS_PER_DAY + _SECONDS_PER_PERSON_DAY[params.transmission] * people
        return Needs(
            memory=_BYTES_PER_PERSON * people + _BYTES_PER_PAIR * pairs,
            disk_per_frame=8 * len(cls.kinds) * len(cities),
            key=size_key(params),
            seconds=_SECONDS_TO_BUILD * (people + pairs) + num_steps * day,
        )

    @classmethod
    def take_census(cls, params: CityParameters) -> Census:
        cities = describe_cities(params)
        people, count = int(cities.sizes.sum()), len(cities)
        travellers = float(cities.sizes @ leaving_chances(params, cities))
        share = np.format_float_positional(100 * travellers / people, 2, False, False, "-")
        return Census(
            people=people,
            size=people,
            place="in one city" if count == 1 else f"in {count:,} cities",
            facts={
                "Cities": f"{count:,}",
                "Travel": f"{share}% of the people each day ({travellers:,.0f} travellers)",
            },
            num_strata=count,
            groups={str(name): (city,) for city, name in enumerate(cities.names or range(count))},
        )

    @classmethod
    def check(cls, params: CityParameters, num_steps: int) -> None:
        cities = describe_cities(params)
        if params.migration_rates is not None or not cities.sizes.all():
            migration_rates(params, cities)

    def step(self) -> None:
        plan_journeys(self._people, self._routes, self.seed, self.time, self._journeys)
        self._places = make_room(self._people, self._places, self._journeys.arrivals)
        world = World(self._people, self._places, self._disease, self.counts)
        live_day(world, self.seed, self.time, self._journeys, self._agenda)

    def change(self, params: CityParameters) -> None:
        travel = (params.migration_rates, params.max_travel_rate)
        if travel != (self.params.migration_rates, self.params.max_travel_rate):
            self._routes = build_routes(migration_rates(params, self._cities))
        self._disease = _describe_disease(params)
        self.params = params

    def population(self) -> np.ndarray:
        return self._places.population.sum(axis=0)

    def living_by_stratum(self) -> np.ndarray:
        return self._places.population[:, :DEAD].sum(axis=1)

    def layout(self, num_steps: int) -> Layout:
        cities = self._cities
        names = cities.names or np.arange(len(cities))
        positions = {axis: Constant(("city",), at) for axis, at in cities.positions.items()}
        return Layout(
            fields={"population": Field(("city", "kind"), np.int64)},
            coords={"city": names, "destination": names},
            constants={
                "migration_rates": Constant(("city", "destination"), self._first_rates),
                **{f"city_{axis}": constant for axis, constant in positions.items()},
            },
        )

    def frame(self, name: str) -> np.ndarray:
        return self._places.population

    def save(self) -> dict[str, np.ndarray]:
        clock = {"time": np.asarray(self.time), "counts": self.counts}
        return clock | self._people._asdict() | self._places._asdict()

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.time, self.counts = int(state["time"]), np.array(state["counts"])
        self._people = People(*(np.array(state[name]) for name in People._fields))
        self._places = Places(*(np.array(state[name]) for name in Places._fields))


def _describe_disease(params: CityParameters) -> Disease:
    cities = describe_cities(params)
    return Disease(
        by_quota=params.transmission == "quota",
        beta=params.transmissibility * np.column_stack([cities.beta_und, cities.beta_det]),
        infection_period=params.infection_period,
        detection_time=params.detection_time,
        death_rate=params.death_rate,
        reinfection_probability=params.reinfection_probability,
    )
