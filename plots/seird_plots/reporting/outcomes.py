"""What each outcome is called, and how its values read."""

import math
from typing import TYPE_CHECKING, NamedTuple

from seird_plots.reporting.glossary import Glossary, amount, between, capital, percent, spaced

if TYPE_CHECKING:
    from seird import Run


class Outcome(NamedTuple):
    name: str
    title: str
    meaning: str = ""
    less: str = ""  # Completes "gives 48% …", as does `more`.
    more: str = ""
    indicator: str = ""  # Whose curve shows it.

    @property
    def topic(self) -> str:
        """Completes "no clear difference in …"."""
        return "the " * self.name.startswith("peak_") + self.title.lower()

    @property
    def is_time(self) -> bool:
        return self.name == "peak_time"

    def text(self, value: float, words: Glossary) -> str:
        if math.isnan(value):
            return "–"
        if self.is_time:
            return words.time(max(value, 0))
        if self.name == "peak_prevalence":
            return f"{percent(100 * min(max(value, 0), 1))}%"
        return amount(max(value, 0))

    def range(self, low: float, high: float, words: Glossary) -> str:
        return "" if math.isnan(low) else between(self.text(low, words), self.text(high, words))


# In the order in which they matter to a reader.
_KNOWN = (
    Outcome("deaths", "Deaths", "from the disease", "fewer deaths", "more deaths", "total_deaths"),
    Outcome(
        "total_infections",
        "Infections",
        "new ones during the run, repeated ones included",
        "fewer infections",
        "more infections",
        "total_infections",
    ),
    Outcome(
        "peak_hospital",
        "Peak in hospital",
        "the most patients at one time",
        "fewer hospital patients at the peak",
        "more hospital patients at the peak",
        "hospital",
    ),
    Outcome(
        "peak_prevalence",
        "Peak prevalence",
        "the highest share of the living who were contagious at one time",
        "lower prevalence at the peak",
        "higher prevalence at the peak",
        "prevalence",
    ),
    Outcome("peak_time", "Time of the peak", "when prevalence was highest"),
    Outcome("tests", "Tests", "those that people asked for and got", "fewer tests", "more tests"),
    Outcome(
        "isolation_days",
        "Days in isolation",
        "of all people together",
        "fewer days in isolation",
        "more days in isolation",
        "isolated",
    ),
)


def outcomes_of(run: "Run", words: Glossary) -> list[Outcome]:
    names = run["outcomes"]["outcome"].values.tolist() if "outcomes" in run else []
    known = {outcome.name: outcome for outcome in _KNOWN if outcome.name in names}
    if "peak_prevalence" in known and "living_kinds" not in run.attrs:
        # Older files and Utopia's. No indicator's curve has this peak.
        meaning = f"the highest share of {words.whole} that this file counts as ill"
        known["peak_prevalence"] = known["peak_prevalence"]._replace(meaning=meaning, indicator="")
    further = [Outcome(name, capital(spaced(name))) for name in names if name not in known]
    return [*known.values(), *further]
