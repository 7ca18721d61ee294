"""The notices for configs that are valid, but will not do what they seem to."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from seird.errors import Key
from seird.models.network.engine.packing import Values, effective, highest, lowest, mean
from seird.models.network.engine.quantities import GRAPHS, TESTABLE, leader
from seird.models.network.setup.keys import INITIAL
from seird.models.network.setup.reachability import Reachability
from seird.space.graphs.layers import HOME
from seird.space.graphs.specs import Thinned, WattsStrogatz, origin

Surprise = tuple[Key, str]

_INFECTED = ("E", "I_pre", "I_sym", "I_asym", "Q_E", "Q_pre", "Q_sym", "Q_asym")
# The keys that hold in isolation, and those that they stand in for.
_TWINS = {
    "beta_Q_local": ("beta_local", "beta_asym_local"),
    "delta_Q": ("delta",),
    "sigma_Q": ("sigma",),
    "lamda_Q": ("lamda",),
    "eta_Q": ("eta",),
    "gamma_Q_sym": ("gamma",),
    "gamma_Q_asym": ("gamma_asym",),
    "alpha_Q": ("alpha",),
}

_Watched = tuple[Callable[[Reachability], bool], str]
_HOSPITAL: _Watched = lambda run: run.reaches("H"), "nobody goes to hospital. Set `h` and `eta`"
_DEATHS: _Watched = (
    lambda run: run.reaches("H") and run.has("f"),
    "nobody dies of the disease. Set `h`, `eta`, `f` and `mu_H`",
)
_TESTS = "Set `testing.symptomatic` or `testing.random`"
# The indicators that a config can keep at 0: whether they can rise, and what to say if not.
_WATCHED: dict[str, _Watched] = {
    **dict.fromkeys(("hospital", "new_admissions"), _HOSPITAL),
    **dict.fromkeys(("new_deaths", "total_deaths"), _DEATHS),
    "isolated": (Reachability.isolates, "nobody is isolated. Set `testing` or `theta_sym`"),
    "new_tests": (Reachability.offers_tests, f"nobody gets a test. {_TESTS}"),
    "new_positives": (Reachability.finds_positives, f"no test is positive. {_TESTS}"),
}


def find_surprises(run: Reachability) -> Iterator[Surprise]:
    """The notices for a run, each with the key that it is about. No sentence comes twice."""
    found: dict[str, Key] = {}
    for key, sentence in _find_all(run):
        found.setdefault(sentence, key)
    return ((key, sentence) for sentence, key in found.items())


def _find_all(run: Reachability) -> Iterator[Surprise]:
    first, num_steps = run.regimes.first, run.regimes.num_steps
    if first.checkpoints and (last := max(first.checkpoints["t"], default=0)) > num_steps:
        sentence = f"the checkpoint at {last:g} lies past the end of the run, at {num_steps}"
        yield ("checkpoints", "t"), sentence
    if not (run.starts(*_INFECTED) or run.regimes.exposes or run.has("o", "prevalence_ext")):
        yield (
            (next(name for name in INITIAL if getattr(first, name) is not None),),
            "nobody starts infected, and nothing brings a case in, so there is no epidemic. "
            "Once any `init…` key is given, the others are 0: set `initE` too",
        )
    if run.has("xi") and (traced := next(filter(run.traces, TESTABLE), None)):
        yield (
            (f"phi_{traced}",),
            "a node stays marked positive when its immunity wanes, as in seirsplus. So with `xi` "
            "above 0 its neighbours are traced again, and for good, even after the last case",
        )
    for params in run.regimes.params:
        for name in GRAPHS:
            if isinstance(ring := origin(getattr(params, name)), WattsStrogatz) and ring.k % 2:
                yield (name, "k"), f"`k` is odd, so the ring has {ring.k - 1} neighbours to a node"
    if run.has("h") or run.has("f"):
        for params in run.regimes.params:
            yield from find_dead_ends(run.people.quantities(params, ("h", "eta", "f", "mu_H")))
    if tested := next(filter(run.tests, TESTABLE[1:]), None):
        key = (f"theta_{tested}" if run.has(f"theta_{tested}") else f"phi_{tested}",)
        yield from _isolation_surprises(run, key)
    elif run.service_isolates():
        yield from _isolation_surprises(run, ("testing",))
    yield from _immunity_surprises(run)
    yield from _threshold_surprises(run)
    yield from _contact_surprises(run)


def _immunity_surprises(run: Reachability) -> Iterator[Surprise]:
    """One number for all has the frame's notice, that `R0` cancels it."""
    first = run.regimes.first
    if run.regimes.sets_r0 and not isinstance(first.alpha, float):
        alpha = run.value(first, "alpha")
        if np.mean(alpha) < 0.5 or np.max(alpha) < 1:
            yield (
                ("alpha",),
                "`R0` makes up for a low `alpha`, so only its differences count, and it protects "
                "nobody. For people who are immune at the start, write `initR: 90%`, or "
                "`initR: {by_age: {0: 90%, 20: 97%}}`",
            )


def _threshold_surprises(run: Reachability) -> Iterator[Surprise]:
    for name in sorted(run.regimes.watched & _WATCHED.keys()):
        can_rise, why = _WATCHED[name]
        if not can_rise(run):
            yield ("interventions",), f"a threshold looks at `{name}`, which stays 0, as {why}"


def _contact_surprises(run: Reachability) -> Iterator[Surprise]:
    first = run.regimes.first
    if (
        run.regimes.ever(lambda params: params.G is not first.G and params.G != first.G)
        and not run.uses_edges()
    ):
        yield ("p",), "changing `G` has no effect while `p` or `o` is 1, as no neighbours meet"
    if run.people.networks.local_scale(first) == "mean_degree" and isinstance(first.G, Thinned):
        yield (
            ("G",),
            "thinning the first `G` lowers the mean degree that exposure is divided by, so each "
            "contact that is left counts for more. For less contact, use `settings`",
        )
    if first.local_scale == "own_degree" and run.regimes.ever(_scales_a_setting):
        yield (
            ("local_scale",),
            "under `own_degree`, less contact in one setting only shifts exposure to the others. "
            "For `settings` to lower it, leave `local_scale` out",
        )


def _scales_a_setting(params: Any) -> bool:
    return any(factor != 1 for factor in params.settings.values())


def find_dead_ends(values: Values) -> Iterator[Surprise]:
    """A notice for each state that some nodes would enter and never leave."""
    for chance, rate, state in (("h", "eta", "I_sym"), ("f", "mu_H", "H")):
        if lowest(values[rate]) == 0 and np.any((values[chance] > 0) & (values[rate] == 0)):
            yield (
                (chance,),
                f"`{chance}` is above 0 but `{rate}` is 0, so some nodes would stay in {state} "
                f"for good. Set `{rate}`",
            )


def _isolation_surprises(run: Reachability, key: Key) -> Iterator[Surprise]:
    matters = HOME in run.people.networks.settings
    for params in run.regimes.params:
        values = run.people.all_quantities(params)
        matters = matters or params.G_Q is not None or _isolation_differs(values, run)
        if _isolated_infect_more(values):
            yield (
                key,
                "the isolated infect their neighbours faster than the free do, as `beta_Q_local` "
                f"follows `{leader(values, 'beta_Q_local')}` and not the lower `beta_local`. "
                "Set `beta_Q_local` or `beta_Q`, and perhaps `G_Q`",
            )
    if not matters:
        yield (
            key,
            "isolation does not lower transmission: the isolated keep all their contacts, and "
            "infect them as before. Set `G_Q`, `beta_Q` or `beta_Q_local`",
        )


def _isolation_differs(values: Values, run: Reachability) -> bool:
    def same(one: str, other: str) -> bool:
        value, twin = effective(values, one), effective(values, other)
        return value is twin or (type(value) is type(twin) is float and value == twin)

    if not all(same(name, twin) for name, twins in _TWINS.items() for twin in twins):
        return True
    as_before = lowest(values["q"]) == 1 and same("beta_Q", "beta") and same("beta_Q", "beta_asym")
    meets_strangers = highest(values["p"]) > 0 or (run.reaches("Q_S") and highest(values["o"]) > 0)
    return meets_strangers and not as_before


def _isolated_infect_more(values: Values) -> bool:
    free = values["beta_local"]
    if free is None or values["beta_Q_local"] is not None or lowest(values["p"]) == 1:
        return False
    typical = highest(free) if getattr(free, "ndim", 0) == 2 else mean(free)
    return mean(effective(values, "beta_Q_local")) > typical
