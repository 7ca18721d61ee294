"""Made-up weekly counts in the layout of a forecast hub, with places and revisions."""

import numpy as np
import pandas as pd

PEOPLE = {"01": 4_000_000, "02": 900_000, "NA": 2_000_000}
WEEKS = pd.date_range("2023-09-02", periods=22, freq="7D")
FIRST_RELEASED = 0.8  # The share of a count that its first version has.


def final_counts():
    """By place: a wave that turns in the same weeks everywhere."""
    rng = np.random.default_rng(1)
    logs = np.cumsum(np.r_[[0.2] * 15, [-0.15] * 7] + rng.normal(0, 0.08, len(WEEKS)))
    return {place: rng.poisson(people / 1e5 * np.exp(logs)) for place, people in PEOPLE.items()}


def versions():
    """A row for each count when it is first published, and again a week later."""
    counts = final_counts()
    counts["US"] = sum(counts.values())
    rows = [
        (WEEKS[week + later].date(), WEEKS[week].date(), place, round(count * share))
        for place, own in counts.items()
        for week, count in enumerate(own)
        for later, share in enumerate([FIRST_RELEASED, 1][: len(WEEKS) - week])
    ]
    return pd.DataFrame(rows, columns=["as_of", "target_end_date", "location", "observation"])


def write_hub(folder, table=None):
    """The two files that the example `forecast_flu` reads."""
    (versions() if table is None else table).to_csv(folder / "time-series.csv.gz", index=False)
    people = pd.Series(PEOPLE | {"US": sum(PEOPLE.values())}, name="population")
    people.rename_axis("location").to_csv(folder / "locations.csv")
