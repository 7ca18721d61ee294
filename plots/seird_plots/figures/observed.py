"""The observed data over the model's predictive bands."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from seird_plots.figures import multiples, panels
from seird_plots.figures.bands import COLOR, band_in_key, draw_bands, smooth_quantiles_of, top_of
from seird_plots.figures.labels import literal
from seird_plots.figures.timeline import Hue
from seird_plots.runs import NEAR_FUTURE, SEED, has_regions_apart, infers_drift, is_fit
from seird_plots.wording import counted

DOTS: dict[str, Any] = {"marker": "o", "linestyle": "", "markersize": 3.2, "color": "black"}
_GREY: dict[str, Any] = DOTS | {"color": "0.6"}
_RINGS: dict[str, Any] = DOTS | {"markerfacecolor": "white", "markeredgewidth": 0.9}
_TRIANGLES: dict[str, Any] = DOTS | {"marker": "^", "markersize": 4, "color": "0.35"}


class _Series(NamedTuple):
    """One series in one region: its counts, and what the model would have reported."""

    region: str
    counts: xr.DataArray
    reports: xr.DataArray
    fitted_from: int
    fitted_to: int
    incomplete_from: float
    period: str
    per: float
    is_scaled: bool = False  # From rows of unlike spans to its `period`.

    @property
    def title(self) -> str:
        title = str(self.counts["series"].item())
        title = f"{title}, per {self.per:,.12g} people" if self.per else title
        if self.is_scaled:
            return f"{title}, with each row scaled to {self.period}"
        return f"{title}, over the past {self.period}" if self.period else title

    def on_one_scale(self) -> "_Series":
        """With all values over the span of the coming rows. Else a row after a gap is a spike."""
        counts, spans = self.counts, self.counts.coords.get("span")
        if spans is None or not spans.max() > spans.min():
            return self
        coming = spans[spans[spans.dims[0]] > self.fitted_to]
        span = int((coming if coming.size else spans).median())
        factors, unit = span / spans.variable, "day" if "date" in counts.coords else "step"
        return self._replace(
            counts=counts * factors,
            reports=self.reports * factors,
            period=counted(span, unit),
            is_scaled=True,
        )

    def at_its_rows(self, x: str) -> xr.DataArray:
        """The reports at the spacing of the counts. The noise between would fill a small panel."""
        times = self.counts[x].values
        spacing = np.diff(times).min() if times[1:].size else 1
        return self.reports.isel({x: (self.reports[x].values - self.fitted_to) % spacing == 0})


def _each_series(region: str, observed: xr.DataArray, predicted: xr.DataArray) -> Iterator[_Series]:
    attrs, count = observed.attrs, observed.sizes["series"]
    for counts, *facts in zip(
        observed.T,
        np.ravel(attrs["fitted_from"]),
        np.ravel(attrs["fitted_to"]),
        np.ravel(attrs.get("incomplete_from", [np.inf] * count)),
        np.ravel(attrs.get("summed_over", [""] * count)),
        np.ravel(attrs.get("per", [0] * count)),
        strict=True,
    ):
        reports = predicted.sel(series=counts["series"])
        series = _Series(region, counts, reports, *facts).on_one_scale()
        yield series._replace(counts=series.counts.dropna(counts.dims[0]))


@is_plot_func(use_dag=True, required_dag_tags=("observed", "predicted"))
def data_and_model(
    *,
    data: dict[str, xr.DataArray],
    hlpr: Any,
    x: str = "time",
    all_scenarios: bool = False,
    regions: Sequence[str] | None = None,
) -> None:
    """Draw a panel for each series and each region fitted apart, at the first point of any sweep.

    A fit's one scenario ends with the near future, as a later wave would flatten the data.
    """
    observed, predicted, run = data["observed"], data["predicted"], hlpr.run
    apart, drifts = has_regions_apart(run), infers_drift(run)
    kept = [x, "series", SEED, *["scenario"] * all_scenarios, *["region"] * apart]
    swept = [dim for dim in predicted.dims if dim not in kept]
    predicted = predicted.isel(dict.fromkeys(swept, 0)).compute()
    predicted = predicted if SEED in predicted.dims else predicted.expand_dims(SEED)
    several = "scenario" in predicted.dims
    names = predicted["scenario"].values.tolist() if several else [None]
    colors = hlpr.colors(names) if several else [COLOR]
    hlpr.hue = Hue("scenario", colors) if several else None

    parts = run.by_region(predicted) if apart else [("", observed, predicted)]
    shown, fewer = multiples.choose([s for part in parts for s in _each_series(*part)], regions)
    titles, common = multiples.name_panels([(each.title, each.region) for each in shown])
    small = len(shown) > multiples.MOST_STACKED
    start, end = predicted[x].values[[0, -1]]
    if is_fit(run) and not several:
        newest = max(each.counts[x].values.max(initial=each.fitted_to) for each in shown)
        end = min(end, newest + NEAR_FUTURE)
    for ax, each in zip(multiples.make_axes(hlpr, titles), shown, strict=True):
        reports = each.at_its_rows(x) if small else each.reports
        part = hlpr.shown[ax] = reports.sel({x: slice(None, end)})
        scenarios = part.transpose("scenario", ...) if several else [part]
        known = [own.dropna(x, how="all") for own in scenarios]
        bands = [smooth_quantiles_of(own) for own in known]
        for own, quantiles, color in zip(known, bands, colors, strict=True):
            draw_bands(ax, own[x].values, quantiles, color, inner=not several)
        _draw_counts(hlpr, ax, each, x, small)
        ax.set_xlim(start, end)
        top = top_of(each.counts.values, bands) if drifts else ax.dataLim.y1
        multiples.scale_counts(
            ax, top * (1.08 + 0.03 * len(colors)), whole=not (each.per or each.is_scaled)
        )
    runs = predicted.sizes[SEED]
    for name, color in zip(names, colors, strict=True):
        label = literal(name) if several else "model: median" if runs > 1 else "model"
        hlpr.key[label] = Line2D([], [], color=color)
    if runs > 1:
        label = "95% of its reports" if several else "50% and 95% of its reports"
        hlpr.key[label] = band_in_key("0.4" if several else COLOR)
    panels.label_outer(hlpr, "Time", "")
    where = panels.caption(hlpr, predicted, swept).replace("\n", ", ")
    hlpr.headline("" if is_fit(run) else "Not fitted", common, where, fewer)


def _draw_counts(hlpr: Any, ax: Axes, series: _Series, x: str, small: bool) -> None:
    times, counts = series.counts[x].values, series.counts.values
    early, late = times < series.fitted_from, times > series.fitted_to
    incomplete = times >= series.incomplete_from
    for label, rows, style in (
        ("data", ~(early | late | incomplete), DOTS),
        ("held out", late & ~incomplete, _RINGS),
        ("likely incomplete", incomplete, _TRIANGLES),
        ("left out", early, _GREY),
    ):
        if rows.any():
            own: dict[str, Any] = style | {
                "markersize": style["markersize"] * (0.7 if small else 1)
            }
            ax.plot(times[rows], counts[rows], label=label, zorder=3, clip_on=False, **own)
            hlpr.key[label] = Line2D([], [], **style)
