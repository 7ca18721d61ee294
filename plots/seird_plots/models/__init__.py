"""A folder for each model, found by the names of its files.

`<Model>_base_plots.yml` holds its colours and bases, `<Model>_plots.yml` its default plots, and
`<Model>_report.yml` the words that the report has for it. Beside them lie its `operations.py`
for the DAG, and its own plot functions.
"""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def bundled_paths(name: str, model: str) -> list[Path]:
    """The file for all models, then the model's own. A run's text never becomes a path."""
    own = [path for path in PACKAGE.glob("models/*/*.yml") if path.name == f"{model}_{name}"]
    return [PACKAGE / "cfg" / name, *own]
