"""In how many regions an intervention with `in: each` came into force, and for how long."""

from collections.abc import Iterator
from typing import Any

from seird_plots.reporting.results import MAX_EXAMPLES, Results
from seird_plots.wording import amount, between

EACH_REGION = ["each"]


def reach_in_words(results: Results, scenario: Any) -> Iterator[str]:
    """A sentence for each such intervention of a scenario, with the range over its runs."""

    def own(universes: list[Any]) -> list[Any]:
        return [each for each in universes if each.coords.get("scenario") == scenario]

    names = {
        each["interventions"]["intervention"].values.tolist()[position]: None
        for each in own(results.examples)
        if "regional_interventions" in each
        for position, entry in enumerate(each.config["interventions"])
        if entry.get("in") == EACH_REGION
    }
    runs = own(results.run.universes) if names else []
    read = runs[:: len(runs) // (MAX_EXAMPLES + 1) + 1]
    steps = [
        each["regional_interventions"].compute().sum("step")
        for each in read
        if "regional_interventions" in each
    ]
    for name in names:
        spans = [
            each.sel(intervention=name).values for each in steps if name in each["intervention"]
        ]
        if not spans:
            continue
        counts, totals = [(each > 0).sum() for each in spans], [len(each) for each in spans]
        text = f"“{name}” came into force in {_extent(counts)} of the {_extent(totals)} regions"
        if len(read) < len(runs):
            text += f", in a sample of {len(read):,} runs"
        elif len({*counts}) > 1:
            text += ", depending on the run"
        if any(counts):
            mean = sum(each.sum() for each in spans) / sum(counts)
            text += f", and lasted {results.words.span(mean)} there on average"
        yield f"{text}."


def _extent(numbers: list[int]) -> str:
    return between(amount(min(numbers)), amount(max(numbers)))
