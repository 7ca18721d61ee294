"""The tables of forecasts: their quantiles, their scores, and the layout of the forecast hubs."""

import io
from collections.abc import Sequence

import pandas as pd

from seird.errors import ConfigError, suggest

_TEXTS = ("series", "region", "reason")
_SCORES = ("wis", "log_wis")


def read_forecast_table(content: bytes) -> pd.DataFrame:
    """A stored table, in which names stay text and dates become dates."""
    try:
        table = pd.read_csv(
            io.BytesIO(content),
            dtype=dict.fromkeys(_TEXTS, str),
            keep_default_na=False,
            float_precision="round_trip",
        )
    except ValueError:
        raise ConfigError("a table of forecasts is damaged. Copy it again, or fit again") from None
    dated = [
        name for name in ("at", "date") if name in table and table[name].dtype.kind not in "if"
    ]
    return table.assign(**{name: pd.to_datetime(table[name]) for name in dated})


def summarise_scores(scores: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    """For each group: its mean scores, these over the baseline's, and its coverage."""
    columns = [*_SCORES, *(f"baseline_{name}" for name in _SCORES), "in_50", "in_95"]
    groups = scores.astype(dict.fromkeys(columns, float)).groupby(list(by), sort=True)
    means = groups[columns].mean()
    relative = {f"relative_{name}": means[name] / means[f"baseline_{name}"] for name in _SCORES}
    return means.assign(forecasts=groups.size(), **relative)[
        ["forecasts", *_SCORES, *relative, "in_50", "in_95"]
    ].reset_index()


def as_hub_table(
    quantiles: pd.DataFrame, target: str, series: str | None, location: str | None
) -> pd.DataFrame:
    """One series' quantiles in the hubverse's layout. `location` is for rows without a region."""
    names = list(dict.fromkeys(quantiles["series"]))
    if not names:
        raise ConfigError("this run forecasts no row. Let it go on past its data, with `end_date`")
    if (series is None and names[1:]) or series not in (None, *names):
        raise ConfigError(
            "a hub's table is of one series. Name it with `--series`."
            f" {suggest(series or '', names)}"
        )
    rows = quantiles[quantiles["series"] == (series or names[0])]
    if rows["date"].dtype.kind != "M":
        raise ConfigError("a hub's table needs dates. Give the config a `start_date`")
    return pd.DataFrame(
        {
            "reference_date": rows.groupby("at")["date"].transform("min"),
            "target": target,
            "horizon": rows["ahead"] - 1,
            "target_end_date": rows["date"],
            "location": rows["region"].replace("", location or ""),
            "output_type": "quantile",
            "output_type_id": rows["quantile"],
            "value": rows["value"],
        }
    ).reset_index(drop=True)
