"""A declaration's rates, parameters and variants, as short as a diagram needs them."""

import textwrap
from typing import Any

from seird_plots.stratified import DEFAULT, by_what, parts_of, split
from seird_plots.wording import between, short

MAX_PARTS = 10
_UNBROKEN_LETTERS = 80


def show_term(value: Any) -> str:
    """A rate, for an arrow."""
    return f"({by_what(value)})" if split(value) else short(value)


def show_weighted(name: str, weight: Any) -> str:
    """A contagious compartment with its weight, for an arrow."""
    if split(weight):
        return f"{name} (weight {by_what(weight)})"
    return name if weight == 1 else f"{short(weight)} × {name}"


def list_values(config: dict[str, Any], width: int) -> list[str]:
    """Lines with the parameters, and with what sets each variant apart."""
    variants = [_show_variant(*each) for each in config.get("variants", {}).items()]
    variants[:1] = [f"Variants: {text}" for text in variants[:1]]
    lines = []
    for texts in _assignments(config["parameters"]), variants:
        # Lines break between them.
        whole = (
            t.replace(" ", "\xa0") if len(t) < min(width, _UNBROKEN_LETTERS) else t for t in texts
        )
        lines += textwrap.wrap(",  ".join(whole), width)
    return lines


def _assignments(parameters: dict[str, Any]) -> list[str]:
    return [f"{name} = {_show(value)}" for name, value in parameters.items()]


def _show(value: Any) -> str:
    if not (strata := split(value)):
        return short(value)
    numbers = [number for _, number in parts_of(value)]
    by, parts = strata
    if len(numbers) > MAX_PARTS or any(map(split, parts.values())):
        return f"{between(short(min(numbers)), short(max(numbers)))} {by_what(value)}"
    word = {"age": "from age", "region": "in"}.get(by, "if")
    return " | ".join(
        f"{short(part)} {'otherwise' if name == DEFAULT else f'{word} {name}'}"
        for name, part in parts.items()
    )


def _show_variant(name: str, variant: dict[str, Any]) -> str:
    factor, escape = variant["transmissibility"], variant["escape"]
    parts = [f"transmissibility {short(factor)}"] if factor != 1 else []
    if isinstance(escape, dict):
        parts += [f"escape {short(100.0 * share)}% after {last}" for last, share in escape.items()]
    elif escape:
        parts.append(f"escape {short(100.0 * escape)}%")
    parts += _assignments(variant["parameters"])
    return f"{name} ({', '.join(parts)})" if parts else str(name)
