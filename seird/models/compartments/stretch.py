"""Many steps in one call of the kernel, under parameters that may differ from step to step."""

import numpy as np

from seird.disease.declaration import Declaration, declare
from seird.disease.rates import evaluate_columns, evaluate_rates
from seird.disease.reproduction import weigh_cases
from seird.disease.stratified import count_columns
from seird.disease.tables import tabulate_cases, tabulate_flows
from seird.errors import RunError
from seird.models.compartments.engine.state import Chain
from seird.models.compartments.engine.sums import ADD_UP_EACH
from seird.models.compartments.engine.timetable import History, Timetable
from seird.models.compartments.layout import sum_by_variant
from seird.models.compartments.parameters import CompartmentParameters
from seird.models.compartments.setup.chain import choose_flows, empty_totals
from seird.models.compartments.setup.mixing import contacts_by_column, contacts_met
from seird.models.compartments.setup.pace import MAX_RATE, find_paces
from seird.models.compartments.setup.people import People
from seird.models.indicators import Tallies


def draw_up_timetable(
    params: CompartmentParameters, people: People, chain: Chain, start: int, steps: int
) -> tuple[Chain, Timetable]:
    """From parameters with a column for each step. The kernel rewrites this copy of the chain."""
    declaration, contacts = declare(params), contacts_by_column(params.settings, people)
    by_step = count_columns(params.parameters.values()) > 1
    rates = (evaluate_columns if by_step else evaluate_rates)(params, people.strata)
    factors = np.resize(params.transmissibility, steps)
    if not (paces := find_paces(declaration, rates, factors, contacts)).max() <= MAX_RATE:
        raise RunError(
            f"At time {start + int(paces.argmax())}, the curves under `varying` move people at "
            f"{paces.max():,.6g} a step. The limit is {MAX_RATE:,}. Let them vary less"
        )
    num_regimes = max(rates.transitions.shape[3], len(contacts))
    cases = tabulate_cases(declaration, weigh_cases(declaration, rates, apart=by_step))
    flows, weights = tabulate_flows(declaration, rates, apart=by_step)
    tables = [t.swapaxes(0, 1) for t in (flows[choose_flows(declaration, rates)], weights, cases)]
    tables.append(contacts_met(contacts, people)[:, np.newaxis])
    by_regime = [table.repeat(num_regimes // len(table), axis=0) for table in tables]
    regime_of = np.arange(steps) % num_regimes
    rates_now, weights, case_weights, met = (table[0].copy() for table in by_regime)
    chain = chain._replace(
        rates=rates_now,
        weights=weights,
        case_weights=case_weights,
        contacts=met[0],
    )
    return chain, Timetable(start, paces, factors[:, np.newaxis].copy(), regime_of, *by_regime)


class CompartmentStretch:
    """The states after some steps."""

    def __init__(self, history: History, declaration: Declaration, population: np.ndarray) -> None:
        """`population` is a frame of the model's, whose shape and type its own frames have."""
        self._history, self._declaration, self._shape = history, declaration, population.shape
        steps, _, num_strata = history.values.shape
        self._totals = empty_totals(declaration, steps, num_strata, population.dtype.type)
        ADD_UP_EACH[population.dtype.kind == "i"](history.values, self._totals)
        self.counts = self._totals.counts.T

    def __len__(self) -> int:
        return len(self._history.values)

    def _counters(self) -> np.ndarray:
        """(step, label, variant, profile and band)"""
        counters = self._history.values[:, len(self._totals.columns) :]
        return counters.reshape(
            len(self), len(self.counts), len(self._declaration.variants) + 1, -1
        )

    def tally_into(self, tallies: Tallies) -> None:
        tallies.population[:], tallies.counts[:] = self._totals.by_compartment, self._totals.counts
        tallies.transmissions[:], tallies.case_time[:] = self._history.transmission.T

    def frames(self, name: str) -> np.ndarray:
        if name == "population":
            return self._totals.by_stratum.reshape(len(self), *self._shape)
        if name == "infections_by_age":
            return self._totals.infections
        counters = self._history.values[:, len(self._totals.columns) + self._totals.infecting]
        return sum_by_variant(counters, self._declaration).astype(self.counts.dtype)

    def population(self) -> np.ndarray:
        return self._totals.by_compartment.T

    def population_by_stratum(self) -> np.ndarray:
        shape = len(self._declaration.profiles), len(self._declaration.compartments)
        people = self._totals.by_stratum.reshape(*self._totals.infections.shape, -1, *shape)
        return np.einsum("tbvpk->pbkt", people).reshape(-1, shape[1], len(self))

    def counts_by_stratum(self) -> np.ndarray:
        return self._counters().sum(axis=2).T
