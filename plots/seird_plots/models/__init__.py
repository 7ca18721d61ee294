"""A folder for each model, found by the names of its files.

`<Model>_base_plots.yml` holds its bases, `<Model>_plots.yml` its default plots, and
`<Model>_report.yml` its rules for the report. Beside them lie its `operations.py` for the DAG, and
its own plot functions. Its words and colours come from `seird.legend`.
"""

from pathlib import Path
from typing import Any

import seird

PACKAGE = Path(__file__).parents[1]
# The files that a model's own is laid over, by the name of that.
_BORROWED = {
    "ExtSEIRS_base_plots.yml": ["network/towns.yml"],
    "Individuals_base_plots.yml": ["compartments/Compartments_base_plots.yml", "network/towns.yml"],
    "Individuals_report.yml": ["compartments/Compartments_report.yml"],
}


def bundled_paths(name: str, model: str) -> list[Path]:
    """The file for all models, borrowed ones, and its own. A run's text never becomes a path."""
    own = [path for path in PACKAGE.glob("models/*/*.yml") if path.name == f"{model}_{name}"]
    borrowed = [PACKAGE / "models" / each for each in _BORROWED.get(f"{model}_{name}", ())]
    return [PACKAGE / "cfg" / name, *borrowed, *own]


def color_bases(model: str) -> dict[str, Any]:
    """A model's colours as entries of a plot config: `_colors`, and a base for each cycle."""
    legend = seird.legend(model)
    return {"_colors": legend.colors} | {
        f"style.prop_cycle.{name}": {"style": {"axes.prop_cycle": f"cycler(color={colors})"}}
        for name, colors in legend.cycles.items()
    }
