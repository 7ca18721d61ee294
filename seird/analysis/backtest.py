"""The result of a back-test, which has tables and no trajectories."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from seird.analysis.run import Run
from seird.errors import ConfigError
from seird.storage.reader import DataFile

if TYPE_CHECKING:
    import pandas as pd


class Backtest(Run):
    """A run whose tables are `quantiles`, `scores`, `failures` and `observed`."""

    @functools.cached_property
    def _first(self) -> DataFile:
        raise ConfigError(
            "a back-test keeps no trajectories. See its tables `quantiles` and `scores`"
        )

    @functools.cached_property
    def _shared_datasets(self) -> tuple[str, ...]:
        return ()

    @functools.cached_property
    def universes(self) -> list[Any]:
        return []

    def __contains__(self, name: object) -> bool:
        return False

    def _array(self, name: str) -> None:
        return None

    def summary(self, by: str | Sequence[str] = ()) -> "pd.DataFrame":
        """The mean scores, these over the baseline's, and the coverage, of each series.

        `by` splits them further, by any of `ahead`, `at` and `region`.
        """
        from seird.analysis.forecasts import summarise_scores

        return summarise_scores(
            self.table("scores"), ["series", *([by] if isinstance(by, str) else by)]
        )

    def plot(self, name: str = "forecasts") -> Any:
        return super().plot(name)

    def _repr_html_(self) -> str:
        return self.summary("ahead").to_html(index=False, float_format="{:.3g}".format)

    def __repr__(self) -> str:
        return (
            f"<seird.Run: a back-test of {self.model}"
            f" {f'at {self.path}' if self.path else 'in memory'}>"
        )
