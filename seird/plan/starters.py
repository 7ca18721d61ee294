"""Configs to start from: a model's defaults, or an example."""

from pathlib import Path

from seird.config.shipped import default_files, example_files
from seird.errors import ConfigError, suggest


def _shipped() -> dict[str, str]:
    files = default_files() | example_files()
    return {name: file.read_text(encoding="utf-8") for name, file in files.items()}


def descriptions() -> dict[str, str]:
    """What each shipped config's first line says of it."""
    return {name: text.partition("\n")[0].lstrip("# ") for name, text in _shipped().items()}


def starter(name: str) -> str:
    """The text of an example, or of a model's defaults."""
    shipped = _shipped()
    for known, text in shipped.items():
        if name.lower().removesuffix(".yml") == known.lower():
            return text

    from seird.config.emitter import to_yaml
    from seird.models.registry import find_model, model_names

    if name not in model_names() and ".py:" not in name:
        hint = suggest(name, shipped | dict.fromkeys(model_names(), ""))
        raise ConfigError(f"there is no model or example `{name}`. {hint}")
    model = find_model(name)
    spec = f"{model.file}:{model.name}" if model.file else name
    return f"# The defaults of {model.name}.\n" + to_yaml({"model": spec} | model.defaults)


def write(name: str, path: Path) -> None:
    """Save a starter as a new file."""
    text = starter(name)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise ConfigError(f"{path} exists already. Name a new file") from None
    except (FileNotFoundError, PermissionError, NotADirectoryError) as error:
        raise ConfigError(f"cannot write {path}: {error.strerror}") from None


def command_for(path: Path) -> str:
    """The command that a config is written for, by its choices, data and priors."""
    from seird.config.parser import read_config
    from seird.config.tree import is_choice, is_prior, walk

    config = read_config(path)
    nodes = [node for _, node in walk(config)]
    if any(map(is_choice, nodes)):
        return "optimise"
    return "fit" if "data" in config and any(map(is_prior, nodes)) else "run"
