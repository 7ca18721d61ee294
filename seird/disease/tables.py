"""The numbers of the Markov chain: a rate for each flow, and weights for the contagious slots."""

import numpy as np

from seird.disease.declaration import Declaration
from seird.disease.rates import Rates
from seird.disease.wiring import wire


def tabulate_flows(
    declaration: Declaration, rates: Rates, apart: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The rates of the flows and the weights of the contagious, as (row, region or column, band).

    If the columns are `apart`, each is summed in the same order, however many they are.
    """
    wiring, width = wire(declaration), max(rates.transitions.shape[3], rates.escape.shape[2])
    places, table = (
        rates.transitions.shape[-2:],
        rates.transitions.reshape(len(rates.transitions), -1),
    )
    if apart:
        steps = np.zeros((len(wiring.step_rates), table.shape[1]))
        for step, transition in np.argwhere(wiring.step_rates).tolist():
            steps[step] += wiring.step_rates[step, transition] * table[transition]
    else:
        steps = wiring.step_rates @ table
    flows, weights = steps.reshape(-1, *places).take(wiring.rate_of, axis=0), rates.weights
    if declaration.variants:
        weights = weights * rates.transmissibility[:, np.newaxis, :, np.newaxis]
        flows, escape = flows.repeat(width // places[0], axis=1), rates.escape[*wiring.escapes.T]
        flows[len(flows) - len(escape) :] *= escape[..., np.newaxis]
    return flows, weights.reshape(-1, *weights.shape[-2:]).take(wiring.weight_of, axis=0)


def tabulate_cases(declaration: Declaration, case_weights: np.ndarray) -> np.ndarray:
    """The weights of cases by slot, in the same form."""
    wiring = wire(declaration)
    by_cohort = case_weights.reshape(len(case_weights), -1, *case_weights.shape[-2:])
    return by_cohort[wiring.compartment_of, wiring.cohort_of]
