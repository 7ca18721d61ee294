"""The colours of the plots and the words of the report, from the data files that hold them."""

import importlib.util
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml


def _bundled(name: str, model: str) -> list[dict[str, Any]]:
    """The plot package's file for all models, then the model's own. None of its code runs."""
    spec = importlib.util.find_spec("seird_plots")
    assert spec and spec.origin
    package = Path(spec.origin).parent
    own = [path for path in package.glob("models/*/*.yml") if path.name == f"{model}_{name}"]
    texts = (path.read_text(encoding="utf-8") for path in (package / "cfg" / name, *own))
    return [yaml.load(text, yaml.BaseLoader) for text in texts]  # It passes over dantro's tags.


def colors_of(model: str, kinds: Sequence[str]) -> list[str]:
    """In CSS: a kind's own colour, or else the next of the plots' cycle."""
    files = _bundled("base_plots.yml", model)
    named = {kind: color for file in files for kind, color in file.get("_colors", {}).items()}
    cycle = re.findall("'(.*?)'", files[0]["style.prop_cycle.default"]["style"]["axes.prop_cycle"])
    if len(kinds) > len(cycle):
        cycle = [f"hsl({280 - 220 * at / len(kinds):.0f} 60% 45%)" for at in range(len(kinds))]
    return [named.get(kind, cycle[at]) for at, kind in enumerate(kinds)]


class Words:
    def __init__(self, model: str) -> None:
        files = _bundled("report.yml", model)
        self.unit = [file["unit"] for file in files if "unit" in file][-1]
        self.kinds, self.parameters = (
            {key: words for file in files for key, words in file.get(section, {}).items()}
            for section in ("kinds", "parameters")
        )

    def title(self, key: str) -> str:
        """Of a parameter's slider. Empty if there is nothing to say but the key."""
        words = self.parameters.get(key, "").removeprefix("the ")
        return words[:1].upper() + words[1:]
