"""A study is what comes before the draws of a run are run: a fit, or a sensitivity analysis."""

from collections.abc import Callable

from seird.config.scalars import error_at
from seird.config.schema import read_number
from seird.config.tree import lookup
from seird.errors import ConfigError, blamed_on
from seird.plan.plan import Plan
from seird.plan.priors import has_priors
from seird.plan.request import Request
from seird.progress import showing_progress
from seird.runner.ensemble import Ensemble
from seird.storage.folder import Study

_MOST_EFFORT = 1000
_TITLES = {"fit": "Fitting", "sensitivity": "Varying the priors of"}


def study_of(kind: str, effort: object) -> Study:
    with blamed_on("effort"):
        if not 0 < (number := read_number(effort)) <= _MOST_EFFORT:
            raise ValueError(f"must be more than 0, and at most {_MOST_EFFORT:,}. The default is 1")
    return Study(kind, number)


def _refuse_sweeps(plan: Plan, kind: str) -> None:
    first = plan.coordinates.get("scenario", [None])[0]
    for axis, dim in enumerate(plan.space.dimensions[:-1]):
        for key, _ in dim.places if axis != plan.universes.scenario_axis else ():
            if key[0] != "scenarios" or key[1] == first:
                raise error_at(
                    lookup(plan.space.tree, key),
                    f"`seird {kind}` takes one config, and `{dim.name}` is swept. Make it a "
                    "`!prior`, or sweep it in a scenario other than the first",
                )


def make_plan(
    request: Request, study: Study | None, memory: float, progress: Callable[[int, int], object]
) -> Plan:
    if study is None:
        return Plan(request, memory, progress)
    if study.kind == "fit":
        from seird.inference.fitting import check_fit as check
        from seird.inference.fitting import to_fit

        request = to_fit(request)
    else:
        from seird.inference.sensitivity import check_sensitivity as check
    scenarios = request.given.get("scenarios", {})
    if not has_priors(request.given | {"scenarios": list(scenarios.values())[:1]}):
        where = f"{request.source}: " if request.source else ""
        raise ConfigError(
            f"{where}no value is uncertain. Write one as in `beta: !prior [0.1, 0.5]`"
        )
    plan = Plan(request, memory, progress)
    _refuse_sweeps(plan, study.kind)
    check(plan)
    return plan


def carry_out(ensemble: Ensemble, **showing: bool) -> None:
    """Its results are kept with the ensemble, which is then ready to run."""
    if (study := ensemble.study) is None:
        return
    from seird.inference.journal import Journal
    from seird.runner.batch import Batch

    if study.kind == "fit":
        from seird.inference.fitting import fit as work
    else:
        from seird.inference.sensitivity import analyse as work
    with showing_progress(
        f"{_TITLES[study.kind]} {ensemble.plan.model.name}", None, **showing
    ) as meter:
        journal = Journal(Batch(ensemble.plan, ensemble.executor), ensemble.folder, meter)
        work(ensemble, journal, study.effort)
    journal.discard()
