"""What the plots and the report need to know of a run before they look at its data."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeGuard

if TYPE_CHECKING:
    import pandas as pd

    from seird import Run
    from seird.analysis.backtest import Backtest
    from seird.analysis.run import UniverseRun

SEED = "seed"
_COSTED = {"cost", "total_infections"}
NEAR_FUTURE = 28  # Steps after the data.


def replicate_dim(run: "Run") -> str:
    """The dimension that plots pool: seeds, or draws. In their arrays it is always `SEED`."""
    return "draw" if run.priors else SEED


def seed_dim(run: "Run") -> str:
    """The dimension of the seeds or draws, even if its sweep has a `name`.

    The report pools it, as `compare` does. A plot tells the values of a named sweep apart.
    """
    seed = run.config.get("seed")
    name = seed.get("!sweep", {}).get("name") if isinstance(seed, dict) else None
    return str(name) if name is not None and str(name) in run.dims else replicate_dim(run)


def samples(run: "Run") -> list["UniverseRun"]:
    """The first universe with each value of each swept dimension. Seeds share their config."""
    found, seen = run.universes[:1], set[tuple[str, object]]()
    for universe in run.universes:
        values = {pair for pair in universe.coords.items() if pair[0] != replicate_dim(run)}
        if seen and values - seen:
            found.append(universe)
        seen |= values
    return found


def drawn_values(summary: "pd.DataFrame", prior: str) -> "pd.Series":
    """A prior's column in a run's summary. It is renamed there if its name was taken."""
    return summary.get(f"{prior}_swept", summary[prior])


def has_attr(run: "Run", name: str) -> bool:
    """Whether some universe has an attribute, which a scenario may have brought in."""
    return any(universe.attrs.get(name) for universe in samples(run))


def has_data(run: "Run") -> bool:
    """Whether the run's config has observed series, under the key `data`."""
    return any(
        "observed" in first and "fitted_to" in first["observed"].attrs
        for first in run.universes[:1]
    )


def is_backtest(run: "Run") -> TypeGuard["Backtest"]:
    """Whether the run is a back-test, which has tables and no universes."""
    return bool(run.study and run.study.kind == "backtest")


def is_fit(run: "Run") -> bool:
    """Whether the run is a fit, and so has a posterior."""
    return run.is_fit


def is_optimisation(run: "Run") -> bool:
    """Whether the run is an optimisation, and so has a decision."""
    return bool(run.study and run.study.kind == "optimise")


def infers_drift(run: "Run") -> bool:
    """Whether the run is a fit with a `drift`, whose Rt is an estimate by date."""
    return is_fit(run) and bool(run.posterior.attrs.get("drifts"))


def has_regions_apart(run: "Run") -> bool:
    """Whether the run is a fit of regions, each by itself. `region` is then among its `dims`."""
    return is_fit(run) and "region" in run.posterior.dims


def has_costs(run: "Run") -> bool:
    """Whether it has scenarios, an outcome named `cost`, and the infections to set that against."""
    return len(run.dims.get("scenario", ())) > 1 and run.outcomes.keys() >= _COSTED


def is_moment(key: Sequence[str]) -> bool:
    """Whether a key is the start or the end of an intervention."""
    return key[0] == "interventions" and list(key[2:]) in (["at"], ["until"])
