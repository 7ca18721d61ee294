"""A table of texts, as the parts on fits and back-tests show them."""

from typing import TYPE_CHECKING, NamedTuple

from seird_plots.wording import capital

if TYPE_CHECKING:
    import pandas as pd

_MOST_UNFOLDED = 15  # Rows.


class Table(NamedTuple):
    """A table with its caption. A cell's further lines are shown smaller."""

    caption: str
    columns: list[str]
    rows: list[list[str]]

    @classmethod
    def of(cls, caption: str, texts: "pd.DataFrame") -> "Table":
        """From a frame of texts, without its empty columns."""
        texts = texts.loc[:, texts.astype(bool).any()]
        return cls(caption, [capital(name) for name in texts.columns], texts.to_numpy().tolist())

    @property
    def is_folded(self) -> bool:
        """Whether it is so long that the page shows only its caption at first."""
        return bool(self.caption) and len(self.rows) > _MOST_UNFOLDED
