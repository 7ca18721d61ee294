"""Which variant the new infections are of."""

from typing import Any

import xarray as xr
from dantro.plot import is_plot_func

from seird_plots.figures.panels import thin_out
from seird_plots.figures.rows import MAX_POINTS, Row, draw_rows
from seird_plots.figures.strata import own_name, set_apart, swept_dims, without_empty
from seird_plots.indicators import FEWEST_EVENTS, flows_and_shares
from seird_plots.runs import SEED
from seird_plots.wording import start_date

NO_VARIANT = "none"


@is_plot_func(use_dag=True, required_dag_tags=("infections",))
def variants(
    *, data: dict[str, xr.DataArray], hlpr: Any, x: str = "time", band: float = 0.9
) -> None:
    """Draw each variant's share of the new infections, and below that their number.

    Shares alone would make a variant look like a wave that takes over a dozen cases.
    """
    totals = without_empty(set_apart(data["infections"], hlpr.run).compute(), hlpr.run)
    totals, dropped = thin_out(totals, swept_dims(totals, hlpr.run), MAX_POINTS)
    totals = totals.rename({own_name(hlpr.run, "variant"): "label"})
    if not (totals.sel(label=NO_VARIANT) > 0).any():
        totals = totals.drop_sel(label=NO_VARIANT)
    flows, shares = flows_and_shares(totals, "label")
    unit, week = ("day", "7 days") if start_date(hlpr.run) else ("step", "7 steps")
    rows = [
        Row(f"Share of infections in the last {week}", shares, are_shares=True),
        Row(f"New infections per {unit}", flows, are_shares=False),
    ]
    pooled = [dim for dim in ("label", SEED) if dim in shares.dims]
    has_gaps = (flows.notnull().any(pooled) & shares.isnull().all(pooled)).any()
    why = f"No shares below {FEWEST_EVENTS} infections in {week}" if has_gaps else ""
    draw_rows(hlpr, rows, band, [why, dropped])
