"""The whole way from the values given for a universe to settings that are known to run."""

import math

from seird.config.tree import Tree
from seird.errors import ConfigError, ParameterError
from seird.machine import format_bytes
from seird.models.parameters import Regimes
from seird.models.registry import ModelType
from seird.plan.r0_factor import Factors
from seird.plan.regimes import check_regimes
from seird.plan.schemas import Reader, naming_interventions
from seird.plan.spec import UniverseSpec
from seird.plan.terms import check_outcomes


def check_start(settings: UniverseSpec, memory: float) -> None:
    """Raise `ParameterError` if a universe needs too much memory, or its model objects."""
    if memory < math.inf and (needs := settings.needs).memory > memory:
        raise ParameterError(
            needs.key or (),
            f"{needs.whom or 'this'} would need about {format_bytes(needs.memory)} of memory, "
            f"and {format_bytes(memory)} are available. Make it smaller",
        )
    try:
        settings.model.cls.check(settings.params, settings.run.num_steps)
    except ConfigError:
        raise
    except ValueError as error:  # As a user's model may well say it.
        raise ParameterError((), str(error)) from error


class Checker:
    """Checks the universes of one run, which share most of their values."""

    def __init__(
        self, model: ModelType, memory: float = math.inf, factors: Factors | None = None
    ) -> None:
        self.model, self.factors = model, factors or Factors()
        self._reader, self._memory = Reader(model), memory

    def check(self, given: Tree, origin: Tree | None = None) -> tuple[UniverseSpec, Regimes]:
        """The checked universe and its regimes. `origin` is the config that `R0` is for."""
        settings = self._reader.read(given)
        check_start(settings, self._memory)
        check_outcomes(settings)
        inherits = origin is not None and settings.run.R0 is not None
        settings = self.factors.applied(settings, self._origin(origin) if inherits else None)
        with naming_interventions(given):
            return check_regimes(settings)

    def _origin(self, given: Tree | None) -> UniverseSpec:
        try:
            settings = self._reader.read(given or {})
            check_start(settings, math.inf)
        except ParameterError as error:
            why = "`R0` is solved for the config without its scenarios"
            raise ParameterError(error.key, f"{error.problem} ({why})") from None
        return settings


def check_settings(model: ModelType, given: Tree, memory: float = math.inf) -> UniverseSpec:
    """One universe, checked by itself."""
    return Checker(model, memory).check(given)[0]
