"""The 14 states of a node, and the transitions between them."""

import numpy as np

KINDS = (
    *("S", "E", "I_pre", "I_sym", "I_asym", "H", "R", "F"),
    *("Q_S", "Q_E", "Q_pre", "Q_sym", "Q_asym", "Q_R"),
)
S, E, I_PRE, I_SYM, I_ASYM, H, R, F, Q_S, Q_E, Q_PRE, Q_SYM, Q_ASYM, Q_R = range(len(KINDS))
INFECTIOUS = ("I_pre", "I_sym", "I_asym", "Q_pre", "Q_sym", "Q_asym")
INFECTED_KINDS = ("E", "Q_E", *INFECTIOUS, "H")

# Each state's twin outside and inside isolation. H and F have none, and stand for themselves.
FREE = np.array([S, E, I_PRE, I_SYM, I_ASYM, H, R, F, S, E, I_PRE, I_SYM, I_ASYM, R])
ISOLATED = np.array([Q_S, Q_E, Q_PRE, Q_SYM, Q_ASYM, H, Q_R, F, *range(Q_S, Q_R + 1)])

# A node's status is one byte: its state, and marks that only a birth clears.
KIND, POSITIVE, TESTED, PROTECTED = 15, 16, 32, 64
NUM_STATUSES = 128

# The sources of infection. Each has its own transmissibility. The subclinical are the free who
# have no symptoms yet, or never will. The external are people outside the network.
SYMPTOMATIC, SUBCLINICAL, IN_ISOLATION, EXTERNAL, NOT_INFECTIOUS = range(5)
NUM_SOURCES = 3  # Those that are states.
SOURCE = np.full(len(KINDS), NOT_INFECTIOUS)
SOURCE[I_SYM] = SYMPTOMATIC
SOURCE[[I_PRE, I_ASYM]] = SUBCLINICAL
SOURCE[[Q_PRE, Q_SYM, Q_ASYM]] = IN_ISOLATION

ROUTES = ("local", "global", "outside")
LOCAL, GLOBAL, OUTSIDE = range(len(ROUTES))

_TRANSITIONS = (
    *((S, E), (E, I_PRE), (I_PRE, I_SYM), (I_PRE, I_ASYM), (I_SYM, H), (I_SYM, R), (I_ASYM, R)),
    *((H, F), (H, R), (R, S)),
    *((Q_S, Q_E), (Q_E, Q_PRE), (Q_PRE, Q_SYM), (Q_PRE, Q_ASYM), (Q_SYM, H), (Q_SYM, Q_R)),
    (Q_ASYM, Q_R),
    *((kind, ISOLATED[kind]) for kind in range(S, I_ASYM + 1)),
    *((kind, FREE[kind]) for kind in range(Q_S, Q_R + 1)),
)
_LIVING = [kind for kind in range(len(KINDS)) if kind != F]

LABELS = (
    *(f"{KINDS[old]}_to_{KINDS[new]}" for old, new in _TRANSITIONS),
    *(f"{KINDS[old]}_to_F_background" for old in _LIVING),
    *(f"{KINDS[old]}_to_S_birth" for old in _LIVING),
)
# These are counted only with `testing` and `tracing`.
TESTING_LABELS = ("R_to_Q_R", "tests", "positives")
RECOVERED_ISOLATED, TESTS, POSITIVES, NUM_COUNTERS = range(len(LABELS), len(LABELS) + 4)

# The position in LABELS of each transition, by [old, new]; and of deaths and births, by [old].
COUNTER = np.full((len(KINDS), len(KINDS)), -1)
COUNTER[tuple(np.transpose(_TRANSITIONS))] = range(len(_TRANSITIONS))
COUNTER[R, Q_R] = RECOVERED_ISOLATED
DEATH_COUNTER = np.full(len(KINDS), -1)
DEATH_COUNTER[_LIVING] = len(_TRANSITIONS) + np.arange(len(_LIVING))
BIRTH_COUNTER = DEATH_COUNTER + len(_LIVING)


def among(*names: str) -> np.ndarray:
    """For each kind, whether it is one of the named states."""
    return np.isin(KINDS, names)
