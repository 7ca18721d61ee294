"""From the values of a field to colours, with the key that explains them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from seird import ConfigError
from seird_plots.figures.labels import literal, set_labels

# With the level for no value, this fits a byte and leaves a GIF colours for its lettering.
MAX_LEVELS = 160
NO_VALUE = (0.94, 0.94, 0.94, 1)


@dataclass
class Scale:
    """A colour scale, which cuts the range from `low` to `high` into one level for each colour."""

    colors: np.ndarray
    low: float
    high: float
    names: list[str] | None = None  # If the values are the numbers of categories.
    whole: bool = False
    absent: Collection[str] = ()  # Names that the key leaves out.

    @property
    def palette(self) -> np.ndarray:
        """RGBA bytes for each level, then for a cell without a value, then for no cell."""
        return np.round(255 * np.vstack([self.colors, NO_VALUE, np.zeros(4)])).astype(np.uint8)

    def levels(self, values: np.ndarray) -> np.ndarray:
        """Each value's row in `palette`."""
        count = len(self.colors)
        numbered = self.names and self.low == -0.5 and values.dtype.kind in "iub"
        if numbered and 0 <= values.min() <= values.max() < count:
            return values.astype(np.uint8, copy=False)
        exact = np.float32 if self.high < 2**20 and self.low > -(2**20) and self.whole else float
        levels = values.astype(exact)
        levels -= self.low
        levels *= count
        levels /= self.high - self.low
        if self.names:
            levels[(levels < 0) | (levels >= count)] = np.nan
        np.clip(levels, 0, count - 1, out=levels)
        return np.fmin(levels, count, out=levels).astype(np.uint8)

    def add_key(self, ax: Axes, label: str | None, ticks: bool) -> None:
        """Add a legend of the categories, or else a colour bar, beside the axes."""
        if self.names:
            shown = [at for at, name in enumerate(self.names) if name not in self.absent]
            keys = [Patch(facecolor=self.colors[n], edgecolor="0.4", linewidth=0.4) for n in shown]
            key = ax.legend(keys, ["-"] * len(keys), title=label, **_BESIDE)
            set_labels(key, [literal(self.names[at], 18) for at in shown])
            return
        width, height = np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())
        unit = max(width, 0.9 * height) / width
        bar = ax.figure.colorbar(
            ScalarMappable(Normalize(self.low, self.high), ListedColormap(self.colors)),
            cax=ax.inset_axes((1 + 0.03 * unit, 0.1, 0.035 * unit, 0.8)),
            label=label or "",
        )
        if not ticks:
            bar.set_ticks([])
        elif self.whole:
            bar.locator = MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10])


_BESIDE: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "handlelength": 1.2}


def categories(colors: Mapping[Any, Any], first: Any = 0) -> Scale:
    """A scale of named colours. The value `first` gets the first of them, and so on."""
    if len(colors) > MAX_LEVELS:
        raise ConfigError(f"a grid plot shows at most {MAX_LEVELS} categories")
    names = [str(name) for name in colors]
    low = (first if type(first) in (int, float) else 0) - 0.5
    return Scale(to_rgba_array(list(colors.values())), low, low + len(names), names, whole=True)


def continuous(cmap: Any, limits: Any, blocks: Iterable[np.ndarray], whole: bool) -> Scale:
    """A scale along a colour map. The blocks are read only to find a limit that is not given."""
    low, high = _given_limits(limits)
    if low is None or high is None:
        least, most = np.inf, -np.inf
        for block in blocks:
            finite = block[np.isfinite(block)] if block.dtype.kind == "f" else block
            if finite.size:
                least, most = min(least, float(finite.min())), max(most, float(finite.max()))
        low = low if low is not None else least if least <= most else 0
        high = high if high is not None else most
    cmap = matplotlib.colormaps.get_cmap(cmap)
    count = min(cmap.N, MAX_LEVELS)
    return Scale(
        cmap((np.arange(count) + 0.5) / count), low, high if high > low else low + 1, whole=whole
    )


def _given_limits(limits: Any) -> list[float | None]:
    given = [None, None] if limits is None else limits
    if isinstance(given, list | tuple) and len(given) == 2:
        bounds = [None if bound in ("min", "max") else bound for bound in given]
        numbers = [bound for bound in bounds if bound is not None]
        usable = all(type(bound) in (int, float) and np.isfinite(bound) for bound in numbers)
        if usable and (len(numbers) < 2 or numbers[0] < numbers[1]):
            return bounds
    raise ConfigError(f"`limits` is [low, high], each a number or ~ for the data's own: {limits}")
