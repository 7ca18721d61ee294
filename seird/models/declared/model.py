"""What a model can tell the frame from its declaration alone."""

from typing import Any

import numpy as np

from seird.disease.declaration import declare
from seird.disease.transfers import by_infection
from seird.errors import ParameterError
from seird.models.capabilities import NO_POOL, HasDeclaredDisease, Pools
from seird.models.declared.parameters import DeclaredParameters
from seird.models.declared.vocabulary import name_counters
from seird.models.parameters import Regimes
from seird.models.people import Outcomes, Vocabulary


class DeclaredModel(HasDeclaredDisease):
    """The base of the models whose config declares their disease."""

    kinds = ("S", "E", "I", "R")
    labels = ("S_to_E", "E_to_I", "I_to_R", "S_to_R")
    outcomes = Outcomes(prevalence=("I",), infections=("S_to_E",))

    @classmethod
    def vocabulary_of(cls, params: Any) -> Vocabulary:
        return name_counters(declare(params))

    @classmethod
    def check_change(cls, first: Any, params: Any, num_steps: int) -> None:
        if list(params.variants) != list(first.variants):
            problem = "stay the same throughout a run. Declare each, and bring it in by `expose`"
            raise ParameterError("variants", problem)

    @classmethod
    def check_exposure(cls, params: DeclaredParameters) -> None:
        if not declare(params).infections:
            problem = "have no infection, and `expose` needs one. Give a transition a `by`"
            raise ParameterError("transitions", problem)

    @classmethod
    def check_protection(cls, params: DeclaredParameters) -> None:
        if params.immune is None:
            raise ParameterError(
                "immune",
                "is missing, and `vaccinate` needs it. Name the compartment that the protected go "
                "to, such as `immune: R`, or give the campaign `from` and `to`",
            )

    @classmethod
    def list_exposable(
        cls, params: DeclaredParameters, variant: str | None, into: str | None
    ) -> tuple[str, ...]:
        kinds = by_infection(declare(params), variant, into).compartments
        return tuple(params.compartments[kind] for kind in np.unique(kinds))

    @classmethod
    def list_at_risk(cls, params: DeclaredParameters) -> tuple[str, ...]:
        return declare(params).at_risk(with_escapes=params.has_escape)

    def expose_people(self, number: int, strata: np.ndarray, rng: np.random.Generator) -> None:
        pool_of = np.where(strata, 0, NO_POOL)[:, np.newaxis].repeat(len(self.population()), axis=1)
        self.infect(Pools(pool_of, np.array([number])), None, None, rng)

    def unprotected_by_stratum(self) -> np.ndarray:
        return self.population_by_stratum()[:, 0].astype(float)

    @classmethod
    def why_doses_stray(cls, regimes: Regimes) -> str | None:
        declaration = declare(regimes.first)
        if any(arrow.target == declaration.compartments[0] for arrow in declaration.arrows):
            return f"people enter `{declaration.compartments[0]}`"
        return None
