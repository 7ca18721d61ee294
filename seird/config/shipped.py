"""The configs that come with seird: each model's defaults, and the examples."""

from pathlib import Path

from seird.config.parser import read_config
from seird.config.tree import Tree

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout has it beside.
FOLDER = _PACKAGE / "cfg" if (_PACKAGE / "cfg").is_dir() else _PACKAGE.parent / "cfg"


def defaults_file(model: str) -> Path:
    return FOLDER / f"{model}_cfg.yml"


def read_defaults(model: str) -> Tree:
    """A model's defaults, with those within blocks that its own file leaves at null."""
    blocks = FOLDER / f"{model}_blocks.yml"
    return read_config(defaults_file(model)) | (read_config(blocks) if blocks.exists() else {})


def default_files() -> dict[str, Path]:
    """The default config of each built-in model, by its name."""
    return {file.stem.removesuffix("_cfg"): file for file in sorted(FOLDER.glob("*_cfg.yml"))}


def example_files() -> dict[str, Path]:
    """The file of each example, by its name."""
    return {file.stem: file for file in sorted(FOLDER.glob("examples/*.yml"))}
