"""Keeping count: the people by state, the events, the totals behind Rt, and the log."""

from seird.kernels.jit import rule
from seird.models.individuals.engine.system import System, class_of, slot_in
from seird.models.on_graph.clocks import accrue_person_time


@rule
def count_person(system: System, i: int, status: int, sign: int) -> None:
    """Add a person with this status to the head counts (sign 1), or take them off (sign -1)."""
    totals, slot, stratum = system.totals, system.chain.slots[slot_in(status)], system.strata[i]
    totals.population[system.bands[stratum], slot.variant, slot.profile, slot.kind] += sign
    totals.population_by_stratum[slot.profile, stratum, slot.kind] += sign


@rule
def count_case(system: System, i: int, status: int, sign: int) -> None:
    """The same for those who shed a strain, and their weight in the person-time of Rt."""
    chain, tally, shedding = system.chain, system.tally[0], system.totals.shedding
    bit = chain.sheds[slot_in(status)]
    if bit:
        strain = chain.slots[slot_in(status)].strain
        shedding[strain] += sign
        tally.circulating = (
            tally.circulating | bit if shedding[strain] else tally.circulating & ~bit
        )
        accrue_person_time(tally)
        tally.infectiousness += sign * chain.case_weights[class_of(system, i), slot_in(status)]
        if not tally.circulating:  # So that no rounding outlasts the last case.
            tally.infectiousness = 0.0


@rule
def count_event(system: System, i: int, label: int) -> None:
    """Count an event, under the traits that the person has before it."""
    profile = system.chain.slots[slot_in(system.status[i])].profile
    system.totals.counts[label] += 1
    system.totals.counts_by_stratum[profile, system.strata[i], label] += 1


@rule
def count_infection(system: System, i: int, target: int, infector: int, setting: int) -> None:
    """Count an infection by age, variant and setting, and write it to the log if that is kept."""
    totals, tally, variant = system.totals, system.tally[0], system.chain.slots[target].variant
    totals.infections_by_age[system.bands[system.strata[i]]] += 1
    totals.infections_by_variant[variant] += 1
    if len(totals.infections_by_setting):
        totals.infections_by_setting[setting] += 1
    if tally.logging:
        row = system.log[tally.logged]
        row.time, row.node, row.infector = tally.time, i, infector
        row.variant, row.setting = variant, setting
        tally.logged += 1
