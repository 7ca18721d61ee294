"""`R0`: finding the hidden factor on `transmissibility` that gives it."""

import dataclasses
import functools
import hashlib
import math

from seird.errors import ConfigError, Key, ParameterError, dotted
from seird.files.caching import cached_by_identity
from seird.models.capabilities import HasR0
from seird.models.parameters import Parameters
from seird.plan.spec import UniverseSpec

_LARGEST_FACTOR = 1e6
_DIGITS = 10  # Fewer than machines agree on, as a run may be resumed on another.


def _require_members(settings: UniverseSpec, key: str) -> None:
    cls, lacking = settings.model.cls, []
    if "transmissibility" not in cls.Parameters.model_fields:
        lacking.append("a parameter `transmissibility`, the factor on all its transmission")
    if key == "R0" and not issubclass(cls, HasR0):
        lacking.append("the classmethod `reproduction_number(params)`")
    if lacking:
        raise ParameterError(key, f"for this, {settings.model.name} needs {' and '.join(lacking)}")


def _solve(settings: UniverseSpec, wanted: float) -> float:
    """The factor that gives that R0, by Brent's method where R0 is not in proportion to it."""
    cls = settings.model.cls
    assert issubclass(cls, HasR0)

    @functools.cache
    def r0(factor: float) -> float:
        params = settings.params.model_copy(update={"transmissibility": factor})
        try:
            return cls.reproduction_number(params)
        except ParameterError as error:
            raise ParameterError("R0", f"cannot be set. {error}") from None

    if math.isinf(r0(1.0)):
        raise ParameterError("R0", "cannot be set, as some cases stay contagious for ever")
    if not wanted:
        return 0.0
    low, high = 0.0, min(wanted / r0(1.0), _LARGEST_FACTOR) if r0(1.0) else _LARGEST_FACTOR
    if math.isclose(r0(high), wanted, rel_tol=1e-12):  # Where R0 is in proportion to it.
        return high
    while r0(high) < wanted:
        if high == _LARGEST_FACTOR:
            raise ParameterError(
                "R0",
                f"{wanted:g} is out of reach: however readily it is passed on, a case infects at "
                f"most {r0(high):.3g} others here. Lower `R0`, or give people more contacts",
            )
        low, high = high, min(4 * high, _LARGEST_FACTOR)
    from scipy.optimize import brentq

    return brentq(lambda factor: r0(factor) - wanted, low, high, xtol=1e-300, rtol=1e-6)


@cached_by_identity(1)
def _digest(params: Parameters) -> bytes:
    return hashlib.sha256(repr(params).encode()).digest()


class Factors:
    """Finds the factors that give each `R0`, and solves for each set of parameters once."""

    def __init__(self) -> None:
        self._known: dict[tuple[bytes, float], float] = {}

    def _factor(self, settings: UniverseSpec, wanted: float) -> float:
        key = _digest(settings.params), wanted
        if key not in self._known:
            self._known[key] = float(f"{_solve(settings, wanted):.{_DIGITS}g}")
        return self._known[key]

    def applied(self, settings: UniverseSpec, origin: UniverseSpec | None = None) -> UniverseSpec:
        """The universe with its factor. A scenario inherits that of its `origin`."""
        run = settings.run
        if run.R0 is None and run.R0_factor is None:
            return settings
        _require_members(settings, "R0_factor" if run.R0 is None else "R0")
        factor = run.R0_factor if run.R0 is None else self._factor(origin or settings, run.R0)
        assert factor is not None
        if origin and run.R0 is not None and _differ(origin, settings):
            run = run.model_copy(update={"R0": None, "R0_factor": factor})
        return dataclasses.replace(settings, run=run, factor=factor)


def _differ(one: UniverseSpec, other: UniverseSpec) -> bool:
    """Whether they differ in what R0 is solved for."""
    own, others = vars(one.params), vars(other.params)
    return any(own[key] != others[key] for key in own if key != "transmissibility")


def r0_of(settings: UniverseSpec) -> float | None:
    """R0 at time 0, whichever way transmission was given. None if the model has no R0."""
    if not issubclass(cls := settings.model.cls, HasR0):
        return None
    if settings.run.R0 is not None and getattr(settings.params, "transmissibility", None) == 1:
        return settings.run.R0
    try:
        return cls.reproduction_number(Factors().applied(settings).first_params)
    except ConfigError:
        return None


def r0_by_variant(settings: UniverseSpec) -> dict[str, float]:
    """The R0 of each variant at time 0, in a universe that has an R0."""
    cls = settings.model.cls
    assert issubclass(cls, HasR0)
    return cls.reproduction_numbers_by_variant(Factors().applied(settings).first_params)


def why_no_r0(settings: UniverseSpec) -> str:
    """The model's reason why this config has no R0. It is empty if the model gives none."""
    try:
        if issubclass(cls := settings.model.cls, HasR0):
            cls.reproduction_number(settings.first_params)
    except ParameterError as error:
        return f"`{dotted(error.key)}` {error.problem}" if error.key else error.problem
    return ""


def is_cancelled_by_r0(key: Key, settings: UniverseSpec) -> bool:
    """Whether a key is just a factor on all transmission, for which `R0` makes up."""
    cls = settings.model.cls
    return issubclass(cls, HasR0) and cls.scales_transmission(key, settings.params)
