"""The tables of forecasts: their quantiles, their scores, and the layout of the forecast hubs."""

import io
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from seird.errors import ConfigError, notice, some_of, suggest

if TYPE_CHECKING:
    from seird.analysis.run import Run

EXPLANATION = (
    "A score is the mean weighted interval score over that of a baseline, which expects the last "
    "count again. Below 1 is better than the baseline. On log counts, small places and quiet weeks "
    "weigh as much as large ones."
)
_UNSCORED = "absent, still incomplete, or of another span"
_TEXTS = ("series", "region", "reason")
_SCORES = ("wis", "log_wis")
_LEAST_COVERAGE, _FEWEST_DATES = 0.85, 5


def read_forecast_table(content: bytes) -> pd.DataFrame:
    """A stored table, in which names stay text and dates become dates."""
    try:
        table = pd.read_csv(
            io.BytesIO(content),
            dtype=dict.fromkeys(_TEXTS, str),
            keep_default_na=False,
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


def scores_as_text(run: "Run", by: str) -> pd.DataFrame:
    """The summary by `ahead`, `at` or `region`, rounded and headed for reading."""
    table = summarise_scores(run.table("scores"), ["series", by])
    cells = {
        "series": table["series"] if table["series"].nunique() > 1 else "",
        {"ahead": "rows ahead", "at": "made on"}.get(by, by): table[by].astype(str),
        "forecasts": table["forecasts"].map("{:,}".format),
        "score": table["relative_wis"].map(_as_ratio),
        "on log counts": table["relative_log_wis"].map(_as_ratio),
        "in 50% interval": table["in_50"].map("{:.0%}".format),
        "in 95% interval": table["in_95"].map("{:.0%}".format),
    }
    return pd.DataFrame(cells)


def _as_ratio(ratio: float) -> str:
    return f"{ratio:.2f}" if math.isfinite(ratio) else "none"  # The baseline was exactly right.


def say_scores(run: "Run") -> list[str]:
    """For each series of a back-test, how far its forecasts can be trusted."""
    scores = run.table("scores")
    if scores.empty and run.table("quantiles").empty:
        return ["There is no forecast to score, as every fit failed."]
    if scores.empty:
        return [f"No forecast could be scored, as the later rows are {_UNSCORED}."]
    sentences = []
    for row in summarise_scores(scores, ["series"]).to_dict("records"):
        ratios = row["relative_wis"], row["relative_log_wis"]
        judged = (
            "beat the baseline"
            if max(ratios) < 1
            else "do not beat the baseline"
            if min(ratios) >= 1
            else "beat the baseline on one scale only"
        )
        dates = scores.loc[scores["series"] == row["series"], "at"].nunique()
        text = (
            f"The {row['forecasts']:,} forecasts of `{row['series']}` {judged}: they score "
            f"{_as_ratio(ratios[0])} of it on counts, and {_as_ratio(ratios[1])} on log counts. "
            f"Their 95% intervals hold {row['in_95']:.0%} of what came, and their 50% intervals "
            f"{row['in_50']:.0%}."
        )
        if row["in_95"] < _LEAST_COVERAGE:
            text += " They are too narrow."
        if dates < _FEWEST_DATES:
            text += (
                f" That rests on {dates} date{'s' if dates > 1 else ''} only, so it may be luck."
            )
        sentences.append(text)
    if waiting := run.table("quantiles")["quantile"].eq(0.5).sum() - len(scores):
        sentences.append(f"Not scored, as their rows are {_UNSCORED}: {waiting:,}.")
    return sentences


def say_failures(run: "Run") -> str:
    """How many fits of a back-test failed, and why the first did. Empty if none did."""
    if (failures := run.table("failures")).empty:
        return ""
    first = failures.astype(str).iloc[0]
    where = f" in `{first['region']}`" if first["region"] else ""
    return (
        f"{len(failures):,} of the fits failed, and the scores leave them out. The table `failures`"
        f" lists them. The first, at {first['at']}{where}: {first['reason']}"
    )


def as_hub_table(
    run: "Run", target: str | None, series: str | None, location: str | None
) -> pd.DataFrame:
    """One series' quantiles in the hubverse's layout. `location` is for rows without a region."""
    if "quantiles" not in run._table_names:
        raise ConfigError("this run has no forecasts. `seird fit` and `seird backtest` make them")
    quantiles = run.table("quantiles")
    if location and quantiles["region"].astype(bool).any():
        raise ConfigError("these forecasts have their regions as locations. Leave out `--location`")
    names = list(dict.fromkeys(quantiles["series"]))
    if not names:
        raise ConfigError("this run forecasts no row. Let it go on past its data, with `end_date`")
    if (series is None and names[1:]) or series not in (None, *names):
        raise ConfigError(
            "a hub's table is of one series. Name it with `--series`."
            f" {suggest(series or '', names)}"
        )
    if "failures" in run._table_names and not (failures := run.table("failures")).empty:
        names_of = failures["region"].where(failures["region"] != "", failures["at"].astype(str))
        lacking = some_of([f"`{name}`" for name in names_of.unique()])
        notice(
            f"Forecasts for {lacking} are missing, as fits failed. The table `failures` says why"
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
