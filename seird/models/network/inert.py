"""When a key can have no effect: what each needs, and what to say where that is missing."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from seird.errors import Key
from seird.models.network.engine.packing import is_matrix
from seird.models.network.engine.quantities import (
    GLOBAL_BETAS,
    GRAPHS,
    LOCAL_BETAS,
    QUANTITIES,
    TESTABLE,
)
from seird.models.network.setup.checkpoints import ALIASES
from seird.models.network.setup.reachability import Reachability
from seird.models.network.setup.value_specs import Distribution, Scaled
from seird.models.on_graph.testing.inert import NEEDS, Need, first_unmet, keeps_default
from seird.space.graphs.groups import MAX_CONTACTS
from seird.space.graphs.layers import HOME
from seird.space.graphs.specs import Generator, Layers, Thinned
from seird.space.graphs.towns.places import SCHOOL_SIZE
from seird.space.graphs.towns.town import Town

_BETAS = (*GLOBAL_BETAS, *LOCAL_BETAS)


def _above_zero(name: str) -> Need:
    return lambda run: run.has(name), f"while `{name}` is 0. Set `{name}` too"


def _reached(state: str, remedy: str) -> Need:
    return lambda run: run.reaches(state), f"while nobody is ever in {state}. {remedy}"


def _isolated_as(state: str, test: str) -> Need:
    return _reached(state, "Set `theta_S` and `psi_S`" if test == "S" else f"Set `theta_{test}`")


def _tests_in(test: str) -> Need:
    return (
        lambda run: run.has(f"theta_{test}") or run.traces(test),
        f"while nobody in that state is tested. Set `theta_{test}`",
    )


def _pairs_by(name: str) -> Need:
    def acts(run: Reachability, params: Any) -> bool:
        return bool(params.delta_pairwise_mode) or is_matrix(run.value(params, name))

    return (
        lambda run: run.regimes.ever(lambda params: acts(run, params)),
        "without a `delta_pairwise_mode`",
    )


def _in_graph(acts: Callable[[Any], Any], words: str) -> Need:
    def ever(params: Any) -> bool:
        return not isinstance(params.G, Town | Layers) or bool(acts(params.G))

    return lambda run: run.regimes.ever(ever), words


def _caps_contacts(spec: Town | Layers) -> bool:
    if isinstance(spec, Town):
        return spec.settings() != (HOME,)
    groups = spec.read().groups.values() if spec.people else ()
    largest = max((np.bincount(each + 1)[1:].max(initial=0) for each in groups), default=0)
    return bool(largest - 1 > min(spec.max_contacts, MAX_CONTACTS))


def _is_drawn(params: Any) -> bool:
    specs = (getattr(params, name) for name in (*GRAPHS, *QUANTITIES))
    plain = (spec.spec if isinstance(spec, Scaled) else spec for spec in specs)
    return any(isinstance(spec, Generator | Thinned | Layers | Distribution) for spec in plain)


def _betas_in_use(run: Reachability) -> Iterator[str]:
    """The transmission rates that stand in a term of exposure that can act."""
    isolated = run.reaches("Q_sym") or run.reaches("Q_asym") or run.reaches("Q_pre")
    if run.has("o", "prevalence_ext"):
        yield "beta"
    if run.meets_strangers():
        yield from ("beta", "beta_asym")
        if isolated and run.has("q"):
            yield "beta_Q"
    if run.meets_neighbours():
        yield from ("beta_local", "beta_asym_local")
        if run.isolates():
            yield "beta_Q_local"


def _in_use(name: str, words: str) -> Need:
    return lambda run: any(run.follows(beta, name) for beta in _betas_in_use(run)), words


_SYMPTOMS = _reached("I_sym", "Lower `a`")
_NO_SYMPTOMS = _reached("I_asym", "Set `a`")
_HOSPITAL = _reached("H", "Set `h` and `eta`")
_ISOLATION: Need = Reachability.isolates, "while nobody is ever isolated. Set `theta_sym`, for one"
_NEIGHBOURS: Need = Reachability.meets_neighbours, "while `p` or `o` is 1, as no neighbours meet"
_EXPOSURE: Need = (
    lambda run: any(map(run.has, _betas_in_use(run))),
    "while nobody can be exposed. Set `beta`",
)
_POSITIVES: Need = (
    Reachability.marks_positives,
    "while nobody is found positive, so that tracing has nobody to start from. Set `theta_sym`",
)
_UNEVEN_BETAS: Need = (
    lambda run: run.regimes.ever(
        lambda params: any(not isinstance(getattr(params, name), float | None) for name in _BETAS)
    ),
    "while all nodes have the same `beta`",
)
_IN_STATE: dict[str, list[Need]] = {"sym": [_SYMPTOMS], "asym": [_NO_SYMPTOMS]}

_NEEDS: dict[str, list[Need]] = {
    "G_Q": [_ISOLATION, _NEIGHBOURS],
    "G.country": [
        _in_graph(
            lambda town: not (town.ages and town.contacts), "while `ages` and `contacts` replace it"
        )
    ],
    "G.household_size": [
        _in_graph(lambda town: HOME in town.settings(), "while `contacts` has no setting `home`")
    ],
    "G.school_size": [
        _in_graph(
            lambda town: getattr(town, "school_size", SCHOOL_SIZE) == SCHOOL_SIZE,
            "in this model. Schools are groups in `Individuals`",
        )
    ],
    "G.columns": [_in_graph(lambda layers: layers.people, "without `people`")],
    "G.max_contacts": [_in_graph(_caps_contacts, "while nobody has more contacts in a group")],
    "settings": [(Reachability.uses_edges, _NEIGHBOURS[1])],
    "local_scale": [_NEIGHBOURS],
    **NEEDS,
    "testing.symptomatic": [_SYMPTOMS, *NEEDS["testing.symptomatic"]],
    "population_seed": [
        (lambda run: run.regimes.ever(_is_drawn), "while no graph is generated and no value drawn")
    ],
    "transmissibility": [_EXPOSURE],
    "alpha": [_EXPOSURE],
    "beta": [
        _in_use("beta", "while `beta_local` is set and all contacts are neighbours. Set that")
    ],
    "beta_asym": [
        (Reachability.meets_strangers, "between neighbours. Set `beta_asym_local` for them, or `p`")
    ],
    "beta_local": [_NEIGHBOURS],
    "beta_asym_local": [_NEIGHBOURS],
    "beta_pairwise_mode": [_UNEVEN_BETAS],
    "delta": [_NEIGHBOURS, _pairs_by("delta")],
    "delta_pairwise_mode": [_NEIGHBOURS],
    "prevalence_ext": [_above_zero("o")],
    "gamma_asym": [_NO_SYMPTOMS],
    "h": [_SYMPTOMS],
    "eta": [_SYMPTOMS, _above_zero("h")],
    "f": [_HOSPITAL],
    "mu_H": [_HOSPITAL, _above_zero("f")],
    "gamma_H": [_HOSPITAL, (lambda run: not run.is_certain("f"), "while `f` is 1")],
    **{f"theta_{x}": [*_IN_STATE.get(x, ()), _above_zero(f"psi_{x}")] for x in TESTABLE},
    **{f"phi_{x}": [*_IN_STATE.get(x, ()), _above_zero(f"psi_{x}"), _POSITIVES] for x in TESTABLE},
    **{f"psi_{x}": [*_IN_STATE.get(x, ()), _tests_in(x)] for x in TESTABLE},
    "isolation_time": [_ISOLATION],
    "q": [
        _ISOLATION,
        (lambda run: run.has("p") or run.has("o"), "while `p` and `o` are 0. Set `G_Q` instead"),
    ],
    "alpha_Q": [_ISOLATION, _isolated_as("Q_S", "S")],
    "beta_Q": [
        _ISOLATION,
        _in_use(
            "beta_Q", "while it holds neither for neighbours (`beta_Q_local`) nor others (`q`)"
        ),
    ],
    "beta_Q_local": [_ISOLATION, _NEIGHBOURS],
    "delta_Q": [_ISOLATION, _NEIGHBOURS, _pairs_by("delta_Q")],
    "sigma_Q": [_ISOLATION, _isolated_as("Q_E", "E")],
    "lamda_Q": [_ISOLATION, _isolated_as("Q_pre", "pre")],
    "eta_Q": [_ISOLATION, _above_zero("h"), _isolated_as("Q_sym", "sym")],
    "gamma_Q_sym": [_ISOLATION, _SYMPTOMS, _isolated_as("Q_sym", "sym")],
    "gamma_Q_asym": [_ISOLATION, _NO_SYMPTOMS, _isolated_as("Q_asym", "asym")],
}


def why_inert(key: Key, run: Reachability) -> str | None:
    """Why a key has no effect in this run, or None if it may have one."""
    name = str(key[1] if key[0] == "checkpoints" and len(key) > 1 else key[0])
    if (within := ".".join(map(str, key[:2]))) in _NEEDS:
        name = within
    if keeps_default(key, run.regimes):
        return None
    reasons = [first_unmet(_NEEDS.get(each, []), run) for each in ALIASES.get(name, (name,))]
    return reasons[0] if all(reasons) else None


def scales_transmission(key: Key, run: Reachability) -> bool:
    """Whether every term of exposure is in proportion to the key."""
    name, params = str(key[0]), run.regimes.first
    if key[1:] not in ((), ("mean",)) or name not in (*_BETAS, "alpha"):
        return False
    if len(key) == 1 and not isinstance(getattr(params, name), float):
        return False
    if name == "alpha":
        return params.alpha_Q is None or not run.reaches("Q_S")
    return all(run.follows(beta, name) for beta in _betas_in_use(run))
