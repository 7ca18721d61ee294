"""The two running totals behind Rt: infections by other people, and the cases' weighted time."""

import numpy as np

from seird.kernels.jit import rule
from seird.models.compartments.engine.state import (
    CASE_TIME,
    INFECTIONS,
    Chain,
    RegionalWork,
    State,
    Workspace,
    clear,
)

_RESOLUTION = 1e-11


@rule
def weigh_cases(chain: Chain, people: np.ndarray) -> float:
    """The contagious, each by the share of a case's lifetime total that they spend in a step."""
    total = 0.0
    for slot in chain.cases:
        for stratum in range(people.shape[1]):
            total += chain.case_weights[slot, stratum] * people[slot, stratum]
    return total


@rule
def credit_stratum(regional: RegionalWork | None, total: int, stratum: int, amount: float) -> None:
    """Add to one of a stratum's two totals, if there are regions."""
    if regional is not None:
        regional.transmission[total, stratum] += amount


@rule
def credit_cases(
    chain: Chain, people: np.ndarray, regional: RegionalWork | None, span: float
) -> None:
    """Add the time that the cases spend in a span to their strata, if there are regions."""
    if regional is not None:
        for slot in chain.cases:
            for stratum in range(people.shape[1]):
                cases = chain.case_weights[slot, stratum] * people[slot, stratum]
                regional.transmission[CASE_TIME, stratum] += span * cases


@rule
def add_step(totals: np.ndarray, first: int, infections: float, case_time: float) -> None:
    """Differences of the totals give Rt, so they leave out a step that would drown in rounding."""
    largest = max(totals.flat[first + INFECTIONS], totals.flat[first + CASE_TIME])
    if case_time > _RESOLUTION * largest:
        totals.flat[first + INFECTIONS] += infections
        totals.flat[first + CASE_TIME] += case_time


@rule
def close_step(state: State, work: Workspace, regional: RegionalWork | None) -> None:
    """Move a step's totals from the workspace into the state."""
    add_step(state.transmission, 0, work.transmission[INFECTIONS], work.transmission[CASE_TIME])
    clear(work.transmission)
    if regional is not None and len(state.by_region):  # type: ignore[arg-type]
        num_regions = len(regional.resident)
        num_bands = state.people.shape[1] // num_regions
        for region in range(num_regions):
            infections = case_time = 0.0
            for stratum in range(region * num_bands, (region + 1) * num_bands):
                infections += regional.transmission[INFECTIONS, stratum]
                case_time += regional.transmission[CASE_TIME, stratum]
            add_step(state.by_region, 2 * region, infections, case_time)  # type: ignore[arg-type]
        clear(regional.transmission)
