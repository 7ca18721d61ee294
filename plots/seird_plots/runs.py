"""What the plots and the report need to know of a run before they look at its data."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from seird import Run

SEED = "seed"


def replicate_dim(run: "Run") -> str:
    """The dimension that plots pool: seeds, or draws. In their arrays it is always `SEED`."""
    return "draw" if run.priors else SEED


def has_data(run: "Run") -> bool:
    """Whether the run's config has observed series, under the key `data`."""
    first = run.universes[0]
    return "observed" in first and "fitted_to" in first["observed"].attrs
