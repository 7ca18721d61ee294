"""The result of a back-test, which has tables and no trajectories."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from seird.analysis.run import Run
from seird.errors import ConfigError
from seird.storage.reader import DataFile

if TYPE_CHECKING:
    import pandas as pd

    from seird.storage.folder import BacktestRecord


class Wording(NamedTuple):
    """What a back-test has found, in sentences."""

    findings: list[str]  # For each series, how far its forecasts can be trusted.
    failures: str  # Empty if no fit failed.
    explanation: str  # Of the scores.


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
    def _finished(self) -> list[Any]:
        return []

    def __contains__(self, name: object) -> bool:
        return False

    def _array(self, name: str) -> None:
        return None

    @property
    def attrs(self) -> dict[str, Any]:
        return {}

    @functools.cached_property
    def defaults(self) -> dict[str, Any]:
        return {}

    @property
    def versions(self) -> dict[str, str]:
        version = self._stored.manifest.seird_version
        return {"seird": version} if version else {}

    @property
    def arguments(self) -> "BacktestRecord":
        """The dates `at` which it forecast, and how many rows `ahead`."""
        assert self._stored.manifest.backtest
        return self._stored.manifest.backtest

    def summary(self, by: str | Sequence[str] = ()) -> "pd.DataFrame":
        """The mean scores, these over the baseline's, and the coverage, of each series.

        `by` splits them further, by any of `ahead`, `at` and `region`.
        """
        from seird.analysis.forecasts import summarise_scores

        return summarise_scores(
            self.table("scores"), ["series", *([by] if isinstance(by, str) else by)]
        )

    def summary_as_text(self, by: str) -> "pd.DataFrame":
        """The summary by `ahead`, `at` or `region`, rounded and headed for reading."""
        from seird.analysis.forecasts import scores_as_text

        return scores_as_text(self, by)

    def in_words(self) -> Wording:
        """Its findings and its failed fits, as the terminal and the report give them."""
        from seird.analysis.forecasts import EXPLANATION, say_failures, say_scores

        return Wording(say_scores(self), say_failures(self), EXPLANATION)

    def plot(self, name: str = "forecasts") -> Any:
        return super().plot(name)

    def _repr_html_(self) -> str:
        return self.summary("ahead").to_html(index=False, float_format="{:.3g}".format)

    def __repr__(self) -> str:
        return (
            f"<seird.Run: a back-test of {self.model}"
            f" {f'at {self.path}' if self.path else 'in memory'}>"
        )
