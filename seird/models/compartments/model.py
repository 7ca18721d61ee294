"""The declared model as the runner sees it."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from seird.disease.declaration import declare, label_of
from seird.disease.rates import evaluate_rates
from seird.disease.reproduction import weigh_cases
from seird.disease.wiring import wire
from seird.errors import Key, ParameterError, RunError
from seird.files.caching import RECENT, cached_by_identity
from seird.models.capabilities import (
    EventsByGroup,
    Exposable,
    Filterable,
    GivesNotices,
    HasCensus,
    HasR0,
    Particles,
    PeopleByGroup,
    Protectable,
    TracksTransmission,
)
from seird.models.compartments import notices, reproduction
from seird.models.compartments.engine.drawing import draw_uniformly
from seird.models.compartments.engine.state import MAX_HEADCOUNT, Chain, State, make_workspace
from seird.models.compartments.engine.stepping import LEAP, run_by_chance, run_by_means
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.particles import CompartmentParticles
from seird.models.compartments.setup.chain import build_chain, empty_totals, find_pace, start_state
from seird.models.compartments.setup.people import (
    count_first_cases,
    count_people,
    demography_of,
    place_people,
)
from seird.models.compartments.setup.vocabulary import name_counters
from seird.models.parameters import Regimes
from seird.models.people import Census, Outcomes, Vocabulary
from seird.models.protocol import Constant, Field, Layout, Needs

_STEPS_AT_ONCE = 256  # Ctrl-C is not heard within a kernel.
_SECONDS_PER_STEP = 1e-5
_SECONDS_PER_DRAW = 1.5e-7  # For each flow and band in a leap.


class Compartments(
    HasCensus,
    Exposable,
    Protectable,
    HasR0,
    TracksTransmission,
    GivesNotices,
    PeopleByGroup,
    EventsByGroup,
    Filterable,
):
    Parameters = CompartmentParameters
    kinds = ("S", "E", "I", "R")
    labels = ("S_to_E", "E_to_I", "I_to_R", "S_to_R")
    outcomes = Outcomes(prevalence=("I",), infections=("S_to_E",))

    def __init__(self, params: CompartmentParameters, seed: int, threads: int = 1) -> None:
        super().__init__(params, seed, threads)
        self._declaration, self._demography = declare(params), demography_of(params)
        self._wiring = wire(self._declaration)
        self._first_settings = params.settings
        self.chain = self._build_chain(params)
        self.state = start_state(self._declaration, place_people(params, self._demography, seed))
        self._work = make_workspace(self.chain)
        dtype = np.int64 if params.stochastic else np.float64
        self._totals = empty_totals(self._declaration, len(self._demography.edges), dtype)
        self.counts = self._totals.counts
        self._run = run_by_chance if params.stochastic else run_by_means
        self._add_up()

    @classmethod
    def vocabulary_of(cls, params: CompartmentParameters) -> Vocabulary:
        return name_counters(declare(params))

    @classmethod
    def needs(cls, params: CompartmentParameters, num_steps: int) -> Needs:
        cells = len(wire(declare(params)).flows) * (bands := len(demography_of(params).edges))
        draws = cells * math.ceil(_find_pace(params) / LEAP)
        return Needs(
            memory=100 * cells,
            disk_per_frame=8 * bands * (len(params.compartments) + 1),
            seconds=num_steps * (_SECONDS_PER_STEP + _SECONDS_PER_DRAW * draws),
        )

    @classmethod
    def check(cls, params: CompartmentParameters, num_steps: int) -> None:
        _find_pace(params)
        count_first_cases(params, count_people(params, demography_of(params)))

    @classmethod
    def check_change(
        cls, first: CompartmentParameters, params: CompartmentParameters, num_steps: int
    ) -> None:
        _find_pace(params)

    @classmethod
    def why_inert(cls, key: Key, regimes: Regimes) -> str | None:
        return notices.why_inert(key, regimes)

    @classmethod
    def find_surprises(cls, regimes: Regimes) -> Iterable[tuple[Key, str]]:
        return list(notices.find_surprises(regimes))

    @classmethod
    def take_census(cls, params: CompartmentParameters) -> Census:
        demography = demography_of(params)
        total = count_people(params, demography)
        cases = count_first_cases(params, total)
        bands = demography.labels if demography.has_ages else ()
        facts = {"Compartments": ", ".join(params.compartments)}
        if demography.settings:
            means = demography.matrices.sum(axis=2) @ demography.shares
            facts["Contacts a step"] = ", ".join(
                f"{name} {mean * params.settings.get(name, 1):.3g}"
                for name, mean in zip(demography.settings, means, strict=True)
            )
        return Census(
            people=total - sum(cases.get(name, 0) for name in params.dead or ()),
            size=total,
            place=f"in {len(bands)} age bands" if bands[1:] else "",
            facts=facts,
            num_strata=len(demography.edges),
            groups={label: (band,) for band, label in enumerate(bands)},
            age_bands=bands,
        )

    @classmethod
    def reproduction_number(cls, params: CompartmentParameters) -> float:
        return reproduction.reproduction_number(params)

    @classmethod
    def scales_transmission(cls, key: Key, params: CompartmentParameters) -> bool:
        return reproduction.scales_transmission(key, params)

    def advance(self, until: float) -> None:
        while until > self.time + _STEPS_AT_ONCE:
            self.advance(self.time + _STEPS_AT_ONCE)
        arrays = self.chain, self.state, self._work, self._totals
        self.time = self._run(*arrays, self.seed, self.time, math.ceil(until))
        if self.time < until:
            raise RunError(
                f"Births have raised the population beyond {MAX_HEADCOUNT:g} by time {self.time}. "
                "Their rate is per living person: lower it, or let people leave"
            )

    def change(self, params: CompartmentParameters) -> None:
        self.chain, self.params = self._build_chain(params), params

    def population(self) -> np.ndarray:
        return self._totals.by_compartment

    def living_by_stratum(self) -> np.ndarray:
        return self._wiring.alive @ self.state.people

    def population_by_stratum(self) -> np.ndarray:
        return self._totals.by_band

    def counts_by_stratum(self) -> np.ndarray:
        return self.state.counters.T

    def particles(self, number: int) -> Particles | None:
        if not self.params.stochastic:
            return None
        return CompartmentParticles(self, number, self._wiring.compartment_of)

    @classmethod
    def check_exposure(cls, params: CompartmentParameters) -> None:
        if not declare(params).infections:
            problem = "have no infection, and `expose` needs one. Give a transition a `by`"
            raise ParameterError("transitions", problem)

    @classmethod
    def check_protection(cls, params: CompartmentParameters) -> None:
        if params.immune is None:
            raise ParameterError(
                "immune",
                "is missing, and `vaccinate` needs it. Name the compartment that the protected go "
                "to, such as `immune: R`",
            )

    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None:
        infections = self._declaration.infections
        arrows = [arrow for arrow in infections if arrow.transition == infections[0].transition]
        people = self.state.people[[self._entrance(arrow.source) for arrow in arrows]] * strata
        if number < people.sum():
            whole = self.params.stochastic
            people = (
                draw_uniformly(people, number, rng) if whole else people / people.sum() * number
            )
        for arrow, moved in zip(arrows, people, strict=True):
            self._move(self._entrance(arrow.source), arrow.source, arrow.target, moved)
        self._add_up()

    def protect_people(self, chances: np.ndarray, rng: np.random.Generator) -> None:
        first, immune = self.params.compartments[0], self.params.immune
        for slot in range(self.params.stages.get(first, 1)):
            people = self.state.people[slot]
            whole = self.params.stochastic
            moved = rng.binomial(people.astype(np.int64), chances) if whole else people * chances
            self._move(slot, first, immune, moved)
        self._add_up()

    def unprotected_by_stratum(self) -> np.ndarray:
        stages = self.params.stages.get(self.params.compartments[0], 1)
        return self.state.people[:stages].sum(axis=0)

    @classmethod
    def why_doses_stray(cls, regimes: Regimes) -> str | None:
        first = regimes.first.compartments[0]
        renewed = any(arrow.target == first for arrow in declare(regimes.first).arrows)
        return f"people enter `{first}`" if renewed else None

    def transmission_totals(self) -> tuple[float, float]:
        return tuple(self.state.transmission.tolist())

    def layout(self, num_steps: int) -> Layout:
        demography, dtype = self._demography, self.counts.dtype
        layout = Layout(
            fields={
                "population": Field(("age", "kind"), dtype),
                "infections_by_age": Field(("age",), dtype),
            },
            coords={"age": demography.labels},
        )
        if demography.labels[1:]:
            layout.attrs["num_age_bands"] = len(demography.labels)
        if demography.settings:
            layout.attrs["num_settings"] = len(demography.settings)
            factors = [self._first_settings.get(name, 1) for name in demography.settings]
            matrices = demography.matrices * np.reshape(factors, (-1, 1, 1))
            layout.coords |= {"setting": demography.settings, "contact_age": demography.labels}
            layout.constants["contacts"] = Constant(("setting", "age", "contact_age"), matrices)
        return layout

    def frame(self, name: str) -> np.ndarray:
        return self._totals.by_band if name == "population" else self._totals.infections

    def save(self) -> dict[str, np.ndarray]:
        return {"time": np.asarray(self.time), **self.state._asdict()}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self.time = int(state["time"])
        self.state = State(*(np.array(state[name], float, order="C") for name in State._fields))
        self._add_up()

    def _build_chain(self, params: CompartmentParameters) -> Chain:
        rates = evaluate_rates(params, self._demography)
        case_weights = weigh_cases(self._declaration, rates)
        return build_chain(params, self._wiring, self._demography, rates, case_weights)

    def _entrance(self, name: str | None) -> int:
        return self._wiring.entrances[self.params.compartments.index(name)]

    def _move(self, slot: int, source: str | None, target: str | None, people: np.ndarray) -> None:
        labels = name_counters(self._declaration).labels
        self.state.counters[labels.index(label_of(source, target))] += people
        self.state.people[slot] -= people
        self.state.people[self._entrance(target)] += people

    def _add_up(self) -> None:
        self.advance(self.time)


@cached_by_identity(RECENT)
def _find_pace(params: CompartmentParameters) -> float:
    """On the way, it meets every fault that the declaration or its numbers can have."""
    wiring, demography = wire(declare(params)), demography_of(params)
    rates = evaluate_rates(params, demography)
    return find_pace(params, wiring, rates, demography.contacts(params.settings))
