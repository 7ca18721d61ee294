"""A study is what comes before the draws of a run are run, such as a fit or an optimisation.

A new kind is a subclass of `Study`, with a line in `KINDS`.
"""

import contextlib
import importlib
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar

from seird.config.dates import looks_like_date
from seird.config.scalars import error_at
from seird.config.schema import read_number
from seird.config.tree import lookup
from seird.errors import ConfigError, blamed_on
from seird.machine import one_blas_thread
from seird.plan.plan import Plan
from seird.plan.priors import has_priors, may_be_uncertain
from seird.plan.request import Request
from seird.progress import showing_progress
from seird.runner.ensemble import Ensemble
from seird.storage.folder import StudyRecord

if TYPE_CHECKING:
    from seird.inference.journal import Journal

# By the name of its command. Each is imported when it is asked for, as that takes a second.
KINDS = {
    "fit": "seird.inference.fitting:Fit",
    "sensitivity": "seird.inference.sensitivity:Sensitivity",
    "optimise": "seird.inference.optimisation:Optimisation",
}
_MOST_EFFORT = 1000


class Study:
    """Work over many batches of simulations, whose findings are kept with the run."""

    title: ClassVar[str]  # Of its progress. The model's name follows.
    brings_draws: ClassVar[bool] = False  # It runs draws of its own, and not those of the priors.
    takes_choices: ClassVar[bool] = False

    def __init__(self, record: StudyRecord) -> None:
        self.record, self.effort = record, record.effort

    def prepare(self, request: Request) -> Request:
        """The request with whatever the study adds to it."""
        return request

    def check(self, plan: Plan) -> None:
        """Raise `ConfigError` if the study cannot be made of this plan."""

    def work(self, ensemble: Ensemble, journal: "Journal") -> None:
        """Simulate through the journal, and leave the findings with the ensemble."""
        raise NotImplementedError

    def carry_out(self, ensemble: Ensemble, **showing: bool) -> None:
        """Do the work, or what is left of it. The ensemble is then ready to run."""
        from seird.inference.journal import Journal
        from seird.runner.batch import Batch

        title = f"{self.title} {ensemble.plan.model.name}"
        with one_blas_thread(), showing_progress(title, None, **showing) as meter:
            journal = Journal(Batch(ensemble.plan, ensemble.executor), ensemble.folder, meter)
            self.work(ensemble, journal)
        journal.discard()


def study_of(kind: str, effort: object) -> Study:
    """The study that a command, or a run folder, asks for."""
    with blamed_on("effort"):
        if not 0 < (number := read_number(effort)) <= _MOST_EFFORT:
            raise ValueError(f"must be more than 0, and at most {_MOST_EFFORT:,}. The default is 1")
    module, _, name = KINDS[kind].partition(":")
    return getattr(importlib.import_module(module), name)(StudyRecord(kind, number))


def _are_numbers(values: Sequence[object]) -> bool:
    with contextlib.suppress(ValueError):
        return all(looks_like_date(value) or math.isfinite(read_number(value)) for value in values)
    return False


def _refuse_sweeps(plan: Plan, kind: str) -> None:
    first = plan.coordinates.get("scenario", [None])[0]
    for axis, dim in enumerate(plan.space.dimensions[:-1]):
        for key, values in dim.places if axis not in plan.universes.chosen_axes else ():
            if key[0] != "scenarios" or key[1] == first:
                remedy = "Give one value, and repeat the command for each other"
                if may_be_uncertain(plan.model, key) and _are_numbers(values):
                    remedy = "Make it a `!prior`, or sweep it in a scenario other than the first"
                raise error_at(
                    lookup(plan.space.tree, key),
                    f"`seird {kind}` takes one config, and `{dim.name}` is swept. {remedy}",
                )


def make_plan(
    request: Request, study: Study | None, memory: float, progress: Callable[[int, int], object]
) -> Plan:
    """The plan of a request, checked for the study too if there is one."""
    if study is None:
        return Plan(request, memory, progress)
    request = study.prepare(request)
    scenarios = request.given.get("scenarios", {})
    if not has_priors(request.given | {"scenarios": list(scenarios.values())[:1]}):
        where = f"{request.source}: " if request.source else ""
        raise ConfigError(
            f"{where}no value is uncertain. Write one as in `beta: !prior [0.1, 0.5]`"
        )
    plan = Plan(request, memory, progress)
    _refuse_sweeps(plan, study.record.kind)
    study.check(plan)
    return plan
