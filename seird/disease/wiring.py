"""A declaration as slots and flows: all of a `Chain` that no parameter changes."""

import functools
from typing import NamedTuple

import numpy as np

from seird.disease.declaration import Declaration, label_of

NONE = -1  # The slot that births come from and leavers go to; the counter of a flow without one.


class Wiring(NamedTuple):
    compartment_of: np.ndarray  # (slot)
    entrances: np.ndarray  # (compartment): its first slot
    flows: np.ndarray
    contagious: np.ndarray
    alive: np.ndarray
    weight_of: np.ndarray  # (entry of `contagious`): its row in `Rates.weights`
    # Each is a matrix that gives its rows from the rows of `Rates.transitions`.
    flow_rates: np.ndarray  # (flow, transition)
    exit_rates: np.ndarray  # (compartment, and then the outside; transition): out of one stage
    infections: tuple[tuple[int, slice], ...]  # Each one's transition, and its rows of weights.


@functools.lru_cache(64)
def wire(declaration: Declaration) -> Wiring:
    """The stages of a compartment share its total rate, and the last one has the ways out."""
    names, transitions = declaration.compartments, declaration.transitions
    stages = [declaration.stages.get(name, 1) for name in names]
    ends = np.cumsum(stages).tolist()
    slots = {name: range(end - n, end) for name, n, end in zip(names, stages, ends, strict=True)}
    labels = list(declaration.labels.values())
    infecting = [at for at, transition in enumerate(transitions) if transition.by]

    flows, flow_rates = [], []
    exit_rates = np.zeros((len(names) + 1, len(transitions)))
    for source, target, at, infects in declaration.arrows:
        start, end = slots[source][-1] if source else NONE, slots[target][0] if target else NONE
        counter = labels.index(label_of(source, target))
        flows.append((start, end, infecting.index(at) if infects else NONE, counter))
        speed = len(slots[source]) if source else 1
        flow_rates.append(speed * (np.arange(len(transitions)) == at))
        exit_rates[names.index(source) if source else -1, at] = speed
    for name, exit_rate in zip(names, exit_rates, strict=False):
        flows += [(slot, slot + 1, NONE, NONE) for slot in slots[name][:-1]]
        flow_rates += [exit_rate] * (len(slots[name]) - 1)

    contagious, weight_of, infections, row = [], [], [], 0
    for infection, at in enumerate(infecting):
        by = transitions[at].by or {}
        infections.append((at, slice(row, row + len(by))))
        for name in by:
            contagious += [(slot, infection) for slot in slots[name]]
            weight_of += [row] * len(slots[name])
            row += 1

    return Wiring(
        compartment_of=np.repeat(np.arange(len(names)), stages),
        entrances=np.array([slots[name][0] for name in names]),
        flows=np.array(flows, np.int64),
        contagious=np.array(contagious, np.int64).reshape(-1, 2),
        alive=np.repeat([float(name not in declaration.dead) for name in names], stages),
        weight_of=np.array(weight_of, np.int64),
        flow_rates=np.array(flow_rates, float),
        exit_rates=exit_rates,
        infections=tuple(infections),
    )
