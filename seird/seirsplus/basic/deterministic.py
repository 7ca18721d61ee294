"""The class that stands in for `seirsplus.models.SEIRSModel`, on top of `Compartments`."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from seird.config.schema import read_number
from seird.errors import ParameterError, blamed_on, notice
from seird.models.compartments.model import Compartments
from seird.models.compartments.parameters import MAX_PEOPLE
from seird.models.parameters import Change
from seird.models.registry import find_model
from seird.plan.checking import check_settings
from seird.seirsplus.arguments import read_amount, read_arguments, read_changes, read_share
from seird.seirsplus.basic.names import BASIC_CURVES, OLDER_NAMES, STATES, with_defaults
from seird.seirsplus.figures import Figures

_FOLLOWS = {"beta_Q": "beta", "sigma_Q": "sigma", "gamma_Q": "gamma", "mu_Q": "mu_I"}
_RATES = (*_FOLLOWS.values(), *_FOLLOWS, "xi", "mu_0", "nu", "theta_E", "theta_I")
_PARAMETERS = (*_RATES, "psi_E", "psi_I", "q", "p")
_FLOWS = (
    *(("E", "I", "sigma"), ("I", "R", "gamma"), ("I", "F", "mu_I"), ("R", "S", "xi")),
    *(("Q_E", "Q_I", "sigma_Q"), ("Q_I", "R", "gamma_Q"), ("Q_I", "F", "mu_Q")),
    *(("E", "Q_E", "theta_E * psi_E"), ("I", "Q_I", "theta_I * psi_I")),
    *((None, "S", "nu"), ([state for state in STATES if state != "F"], None, "mu_0")),
)
_ROUNDING = 1e-9  # Of `dt`: times that are closer are the same.


@functools.cache
def _declaration() -> Any:
    transitions = [{"from": source, "to": to, "rate": rate} for source, to, rate in _FLOWS]
    infection = {"from": "S", "to": "E", "rate": 1, "by": {"I": "beta", "Q_I": "q * beta_Q"}}
    config = {
        "stochastic": False,
        "compartments": list(STATES),
        "initial": {"I": 1},
        "parameters": dict.fromkeys(_PARAMETERS[:-1], 1),
        "transitions": [infection, *transitions],
        "dead": "F",
    }
    return check_settings(find_model("Compartments"), config).params


def _params(values: dict[str, float], span: float) -> Any:
    """The parameters of `Compartments`, with rates scaled so that one step lasts for `span`."""
    scaled = values | {name: values[name] * span for name in _RATES}
    return _declaration().model_copy(update={"parameters": scaled})


def _read(name: str, value: Any) -> float:
    return read_share(name, value) if name.startswith("psi") else read_amount(name, value)


def _alias(name: str) -> property:
    return property(lambda model: getattr(model, name), lambda model, to: setattr(model, name, to))


def _total(*states: str) -> Any:
    def total(model: "SEIRSModel", t_idx: Any = None) -> Any:
        series: Any = sum(getattr(model, f"num{state}") for state in states)
        return series if t_idx is None else series[t_idx]

    return total


class SEIRSModel(Figures):
    """The SEIRS model by equations, with deaths, tests and isolation.

    Each parameter is an attribute, and each `run` goes on from the last entries of the series.
    Bad input raises `seird.ConfigError`.
    """

    _curves = BASIC_CURVES
    total_num_susceptible = _total("S")
    total_num_infected = total_num_infections = _total("E", "I", "Q_E", "Q_I")
    total_num_isolated = _total("Q_E", "Q_I")
    total_num_recovered = _total("R")
    N = property(_total(*(state for state in STATES if state != "F")))
    numD_E, numD_I = _alias("numQ_E"), _alias("numQ_I")
    beta_D, sigma_D, gamma_D, mu_D = map(_alias, _FOLLOWS)

    def __init__(
        self, initN: float, beta: float, sigma: float, gamma: float,
        xi: float = 0, mu_I: float = 0, mu_0: float = 0, nu: float = 0, p: float = 0,
        beta_Q: Any = None, sigma_Q: Any = None, gamma_Q: Any = None, mu_Q: Any = None,
        theta_E: float = 0, theta_I: float = 0, psi_E: float = 0, psi_I: float = 0, q: float = 0,
        initE: float = 0, initI: float = 10, initQ_E: Any = None, initQ_I: Any = None,
        initR: float = 0, initF: float = 0,
        *, beta_D: Any = None, sigma_D: Any = None, gamma_D: Any = None, mu_D: Any = None,
        initD_E: Any = None, initD_I: Any = None, **unknown: Any,
    ) -> None:  # fmt: skip
        given = read_arguments(locals(), OLDER_NAMES)
        followed = {name: given[leader] for name, leader in _FOLLOWS.items()}
        given = with_defaults(given, followed | {"initQ_E": 0, "initQ_I": 0})
        for name in _PARAMETERS:
            setattr(self, name, _read(name, given[name]))
        self.numNodes, *counts = (_read_people(f"init{x}", given) for x in ("N", *STATES[1:]))
        if not max(1, sum(counts)) <= self.numNodes <= MAX_PEOPLE:
            problem = (
                f"must be from {max(1, sum(counts)):,}, which holds those who start in a state"
            )
            raise ParameterError("initN", f"{problem} other than S, to {MAX_PEOPLE:,}")
        for state, count in zip(STATES, (self.numNodes - sum(counts), *counts), strict=True):
            setattr(self, f"num{state}", np.array([count], float))
        self.t = self.tmax = 0.0
        self.tseries = np.zeros(1)

    def run(self, T: float, dt: float = 0.1, checkpoints: Any = None, verbose: Any = False) -> bool:
        """Solve for another `T`, with an entry every `dt` and at the end.

        Checkpoints count from time 0, and those past are skipped. `verbose` prints the last counts.
        """
        with blamed_on("T"):
            duration = read_number(T)
        if duration <= 0:
            return False
        if (dt := read_amount("dt", dt)) == 0:
            raise ParameterError("dt", "must be above 0")
        count = max(1, math.ceil(duration / dt - _ROUNDING))
        times = self.t + np.append(dt * np.arange(1, count), duration)
        periods = self._list_periods(checkpoints, times[-1], dt)
        people = [read_amount(f"num{x}", getattr(self, f"num{x}")[-1]) for x in STATES]
        rows = np.array(list(_solve(people, periods, times, dt)))

        for state, column in zip(STATES, rows.T, strict=True):
            setattr(self, f"num{state}", np.append(getattr(self, f"num{state}"), column))
        self.tseries = np.append(self.tseries, times)
        self.t = self.tmax = float(times[-1])
        vars(self).update(periods[-1].values)
        if verbose:
            counts = (f"\t{x:3} = {count:g}" for x, count in zip(STATES, rows[-1], strict=True))
            print(f"t = {self.t:.2f}", *counts, sep="\n")
        return True

    def _list_periods(self, checkpoints: Any, end: float, dt: float) -> list[Change]:
        """The values of all parameters from now on, and from each checkpoint on."""
        periods = [Change(self.t, {name: _read(name, getattr(self, name)) for name in _PARAMETERS})]
        with blamed_on("checkpoints"):
            for time, given in read_changes(checkpoints, _PARAMETERS, OLDER_NAMES):
                values = {name: _read(name, value) for name, value in given.items()}
                if self.t <= time <= end:
                    periods.append(Change(time, periods[-1].values | values))
        for _, values in periods:
            try:
                Compartments.check(_params(values, dt), 1)
            except ParameterError:
                fastest = max(_RATES, key=values.__getitem__)
                problem = f"is too long for a `{fastest}` of {values[fastest]:g}. Lower one of them"
                raise ParameterError("dt", problem) from None
        _mention_surprises([values for _, values in periods])
        return periods


def _read_people(name: str, given: dict[str, Any]) -> int:
    if 0 < (number := read_amount(name, given[name])) < 1:
        notice(f"`{name}` counts whole people, so {number:g} is taken as 0")
    return int(number)


def _mention_surprises(periods: list[dict[str, float]]) -> None:
    if any(values["p"] for values in periods):
        notice("`p` has no effect, as in this model everybody mixes with everybody")
    if any(values["nu"] > values["mu_0"] for values in periods):
        notice("the population grows, and the figures' shares are of `initN`: they may pass 100%")
    for theta, psi in (("theta_E", "psi_E"), ("theta_I", "psi_I")):
        if any(each[theta] for each in periods) and not any(each[psi] for each in periods):
            notice(f"`{theta}` finds nobody while `{psi}` is 0, which is its default. Set `{psi}`")


def _solve(
    people: list[float], periods: list[Change], times: np.ndarray, dt: float
) -> Iterator[np.ndarray]:
    """Yield the people in each state at each time. A checkpoint between two splits that step."""
    (now, values), *pending = periods
    engine = Compartments(_params(values, dt), seed=0)
    engine.restore({**engine.save(), "people": np.array(people)[:, None]})
    in_force = values, dt
    for time in times.tolist():
        while now < time:
            while pending and pending[0].time <= now + _ROUNDING * dt:
                values = pending.pop(0).values
            stop = pending[0].time if pending and pending[0].time < time else time
            span = dt if abs(stop - now - dt) < _ROUNDING * dt else stop - now
            if in_force != (values, span):
                in_force = values, span
                engine.change(_params(values, span))
            engine.advance(engine.time + 1)
            now = stop
        yield engine.population().copy()
