"""The configs that come with seird: each model's defaults, and the examples."""

import functools
from pathlib import Path

from seird.config.parser import read_config
from seird.config.tree import Tree, to_plain

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the folder inside the package; a checkout has it beside.
FOLDER = _PACKAGE / "cfg" if (_PACKAGE / "cfg").is_dir() else _PACKAGE.parent / "cfg"


def defaults_file(model: str) -> Path:
    return FOLDER / f"{model}_cfg.yml"


def read_defaults(model: str) -> Tree:
    """A model's defaults, with those within blocks that its own file leaves at null."""
    defaults = read_config(defaults_file(model))
    return defaults | {key: block for key, block in _read_blocks().items() if key in defaults}


@functools.cache
def _read_blocks() -> Tree:
    return read_config(FOLDER / "blocks.yml")


def block_defaults() -> Tree:
    """The defaults within the optional blocks, as plain values."""
    return to_plain(_read_blocks())


def default_files() -> dict[str, Path]:
    """The default config of each built-in model, by its name."""
    return {file.stem.removesuffix("_cfg"): file for file in sorted(FOLDER.glob("*_cfg.yml"))}


def example_files() -> dict[str, Path]:
    """The file of each example, by its name."""
    return {file.stem: file for file in sorted(FOLDER.glob("examples/*.yml"))}
