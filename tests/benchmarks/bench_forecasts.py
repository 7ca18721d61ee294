"""Forecasts: how long they take on two cores, and how good those of influenza are."""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import seird
from seird.config.shipped import example_files
from tests.benchmarks.measure import Peers, Row, seconds
from tests.support import SEIRD

# Over the hub's baseline: on counts, and on their logarithms.
TARGETS = {"2023/24": (0.80, 0.73), "2024/25": (0.70, 0.61)}


def _seconds_of(*arguments):
    command = [*SEIRD, *map(str, arguments), "-W", "2", "--no-plot", "-q"]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def _daily(folder):
    """The example, with made-up counts of two waves."""
    rng, days = np.random.default_rng(0), pd.date_range("2020-09-01", periods=182)
    logs = 7 + np.cumsum(0.01 + 0.05 * np.cos(np.arange(182) / 25))
    means = np.exp(logs) * np.take([0.7, 0.9, 1, 1.1, 1.2, 1.1, 1], days.weekday)
    counts = pd.Series(rng.negative_binomial(100, 100 / (100 + means)), days, name="cases")
    counts.rename_axis("date").to_csv(folder / "cases.csv")
    text = example_files()["forecast_daily"].read_text("utf-8").partition("    values: {")[0]
    (config := folder / "daily.yml").write_text(f"{text}    file: cases.csv\n    column: cases\n")
    _, *took = (_seconds_of("fit", config, "-o", folder / f"daily{at}") for at in range(4))
    return Row("six months of daily counts, with weekdays and a drift", took, "s", at_most=15)


def _season(config, name, hub):
    out, dates = config.with_name(name.replace("/", "-")), ",".join(hub["at"])
    took = _seconds_of("backtest", config, "--at", dates, "-o", out)
    scores = seird.load(out).table("scores")
    work = f"influenza {name}, {len(scores):,} forecasts"
    yield Row(f"{work}: time", [took], "s", at_most=600)
    for score, target in zip(("wis", "log_wis"), TARGETS[name], strict=True):
        ours, theirs = (
            x / hub["baseline"][score] for x in (scores[score].mean(), hub["ensemble"][score])
        )
        detail = f"the hub's ensemble: {theirs:.2f}"
        yield Row(f"{work}: {score} over the hub's baseline", [ours], "x", None, target, detail)
    yield Row(f"{work}: within the 95% interval", [100 * scores["in_95"].mean()], "%", 88)


def rows(peers: Peers) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        yield _daily(folder := Path(name))
        if not peers.flusight:
            return
        for file in ("time-series.csv.gz", "locations.csv"):
            shutil.copy(peers.flusight / file, folder)
        config = Path(shutil.copy(example_files()["forecast_flu"], folder))
        took = _seconds_of("backtest", config, "--at", "2023-12-30", "-o", folder / "one")
        yield Row("influenza, a back-test of one date in 52 places", [took], "s", at_most=20)
        took = _seconds_of("fit", config, "-o", folder / "fit")
        yield Row("influenza, a fit of 52 places with its trajectories", [took], "s", at_most=20)
        for season, hub in json.loads((peers.flusight / "scores.json").read_text("utf-8")).items():
            yield from _season(config, season, hub)
