"""What became of a campaign's doses, in words."""

from typing import NamedTuple

import numpy as np

from seird.storage.reader import DataFile

_FAR_FEWER = 0.5  # Of the doses on offer, or of those given.


class DoseCounts(NamedTuple):
    """A campaign's row of `doses_by_campaign`, or its mean over some runs."""

    offered: float
    given: float
    useful: float  # NaN, if the model cannot tell.

    def statement(self, campaign: str) -> str:
        """How many it gave."""
        return f"{campaign} gave {self.given:,.0f} doses."

    def call_outs(self, campaign: str) -> list[str]:
        """A sentence if it gave far fewer than it could, and one if few went to people at risk."""
        sentences = []
        if self.given < _FAR_FEWER * self.offered - 1:
            sentences.append(
                f"{campaign} gave only {self.given:,.0f} of its {self.offered:,.0f} doses, as too "
                "few people were left whom it may serve."
            )
        if self.useful < _FAR_FEWER * self.given:
            sentences.append(
                f"{campaign} gave only {self.useful / self.given:.0%} of its doses to people whom "
                "they could protect."
            )
        return sentences


def read_doses(file: DataFile) -> dict[str, np.ndarray]:
    """The counts of each intervention that vaccinates in a universe."""
    piece = file.piece("doses_by_campaign", with_values=True)
    if piece is None or piece.values is None:
        return {}
    rows = zip(piece.coords["intervention"].tolist(), piece.values, strict=True)
    return {name: row for name, row in rows if not np.isnan(row[0])}
