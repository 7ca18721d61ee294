"""A heat map of the prevalence in every city over time, which stays legible for thousands."""

from typing import Any

import numpy as np
import xarray as xr
from dantro.plot import is_plot_func
from matplotlib.ticker import PercentFormatter

from seird_plots.figures.labels import literal
from seird_plots.figures.panels import evenly, require_dims

MAX_LABELS = 20


@is_plot_func(use_dag=True, required_dag_tags=("population",))
def city_prevalence(
    *, data: dict[str, xr.DataArray], hlpr: Any, x: str = "time", cmap: str = "Reds"
) -> None:
    """Draw a row for each city, from the first to reach half of its peak to the last."""
    require_dims(data["population"], x=x)
    population = data["population"].transpose("city", x, "kind").compute()
    times = population[x].values
    living = population.drop_sel(kind="dead").sum("kind").values
    shares = population.sel(kind="infected").values / np.maximum(living, 1)
    peaks = shares.max(axis=1, keepdims=True)
    onset = np.where(peaks[:, 0] > 0, (shares >= peaks / 2).argmax(axis=1), len(times))
    order = np.argsort(onset, kind="stable")

    ax, margin = hlpr.ax, (times[1] - times[0]) / 2
    image = ax.imshow(
        shares[order],
        cmap=cmap,
        vmin=0,
        vmax=peaks.max() or 1,
        aspect="auto",
        zorder=-1,  # Below the shade of an intervention.
        interpolation="nearest",
        extent=(times[0] - margin, times[-1] + margin, len(order) - 0.5, -0.5),
    )
    rows = evenly(len(order), MAX_LABELS)
    names = population.city.values[order[rows]]
    ax.set_yticks(rows, [literal(name, 30).split("\n")[0] for name in names])
    ax.set(xlabel="Day", ylabel="City, in order of outbreak")
    ax.grid(False)
    hlpr.fig.colorbar(image, label="Share infected", format=PercentFormatter(1), aspect=30)
