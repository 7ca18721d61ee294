"""The declared model as boxes and arrows, in which a mistake shows at a glance."""

from collections import defaultdict
from typing import Any

import numpy as np
from dantro.plot import is_plot_func
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch

from seird import Run
from seird_plots.figures.labels import font_size, legend_below, literal
from seird_plots.figures.panels import first_universe, make_axes
from seird_plots.models.compartments.arrangement import BENDS, arrange, count_hits, curve
from seird_plots.models.compartments.values import list_values, show_term, show_weighted
from seird_plots.runs import samples
from seird_plots.wording import short

INFECTION, OTHER, VACCINATION = "#b02818", "0.25", "#2f7fd0"
ROLES = {"contagious": "#f7c9bd", "hospital": "#dcc8e6", "dead": "0.75", "immune": "#cde4f7"}
# In inches:
SPACING = np.array([2.1, -1.5])
BOX_REACH, LABEL_REACH = (0.55, 0.35), (0.7, 0.2)
STUB = np.array([0.25, 0.75])
TRAIT_GAP, HEADING_HEIGHT = 1.8, 0.7
LARGEST_FIGURE = 24

# By source, target and colour, the rates. None is the outside.
Arrows = dict[tuple[str | None, str | None, str], list[str]]


@is_plot_func(use_dag=True)
def diagram(*, data: Any, hlpr: Any) -> None:
    """Draw the flow diagram. Each arrow has its rate per person and step, as in the config."""
    universe, which = first_universe(hlpr.run)
    config = universe.config
    arrows = _list_arrows(config, _list_campaigns(hlpr.run))
    ax = make_axes(hlpr, 1, 1).item()
    ax.set(aspect="equal")
    ax.axis("off")
    centres, headings = _place_boxes(config, arrows)
    roles = _find_roles(config)
    boxes = {name: _draw_box(ax, name, centre, config, roles) for name, centre in centres.items()}
    for trait, (x, y) in headings.items():
        ax.text(
            x,
            y,
            f"{literal(trait)}: in any compartment of the living",
            fontsize=font_size(9),
            color=OTHER,
        )
    drawn = np.array([*centres.values(), *_draw_arrows(ax, arrows, centres, boxes)])
    low, high = drawn.min(axis=0) - (0.7, 0.45), drawn.max(axis=0) + np.array((0.7, 0.45))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))

    width, height = np.minimum(high - low, LARGEST_FIGURE)
    lines = list_values(config, int(14 * max(width, 6)))
    ax.set_title("\n".join(lines).replace("$", r"\$"), fontsize=font_size(9))
    hlpr.fig.set_size_inches(max(width, 6), height + 0.17 * len(lines) + 0.7)
    hlpr.headline(which, _explain_factor(config))
    key: dict[str, Any] = {
        role: Patch(color=ROLES[role]) for role in ROLES if role in roles.values()
    }
    if any(color == INFECTION for _, _, color in arrows):
        key["infection"] = Line2D([], [], color=INFECTION)
    if key:
        legend_below(hlpr.fig, [*key.values()], [*key])


def _listed(names: Any) -> list[str]:
    return [
        str(name) for name in (names if isinstance(names, list) else [names]) if name is not None
    ]


def _explain_factor(config: dict[str, Any]) -> str:
    if config.get("R0") is not None:
        return f"Infection is scaled to R0 = {short(config['R0'])}"
    return "Infection is scaled by `R0_factor`" if config.get("R0_factor") is not None else ""


def _list_campaigns(run: Run) -> list[dict[str, Any]]:
    """The blocks `vaccinate` of all scenarios."""
    entries = (entry for each in samples(run) for entry in each.config.get("interventions") or ())
    return [entry["vaccinate"] for entry in entries if entry.get("vaccinate")]


def _place_boxes(
    config: dict[str, Any], arrows: Arrows
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The centres of the compartments, and below them of each trait's values, with its heading.

    A trait whose values nobody changes has no boxes.
    """
    centres: dict[str, np.ndarray] = {}
    headings = {}
    for trait, given in {"": config["compartments"], **config.get("traits", {})}.items():
        names = _listed(given)
        links = [(source, target) for source, target, _ in arrows if source in names and target]
        if trait and not links:
            continue
        own = {name: SPACING * place for name, place in arrange(names, links).items()}
        shift = np.zeros(2)
        if trait:
            top = min(y for _, y in centres.values()) - TRAIT_GAP
            shift[1] = top - max(y for _, y in own.values())
            headings[trait] = np.array([-BOX_REACH[0], top + HEADING_HEIGHT])
        centres |= {name: own[name] + shift for name in names}
    return centres, headings


def _list_arrows(config: dict[str, Any], campaigns: list[dict[str, Any]]) -> Arrows:
    arrows: Arrows = defaultdict(list)
    for transition in config["transitions"]:
        text, by = literal(show_term(transition["rate"]), 20), transition.get("by")
        if by:
            parts = (show_weighted(name, weight) for name, weight in by.items())
            text += "\n" + literal(f"by {', '.join(parts)}", 20)
        (target,) = _listed(transition.get("to")) or (None,)
        for source in _listed(transition.get("from")) or (None,):
            arrows[source, target, INFECTION if by else OTHER].append(text)
    known = set(_listed(config["compartments"])).union(
        *map(_listed, config.get("traits", {}).values())
    )
    for campaign in campaigns:
        for source in _listed(campaign.get("from")):
            if {source, str(campaign["to"])} <= known:  # Another scenario may have other names.
                arrows[source, str(campaign["to"]), VACCINATION] = ["vaccinate"]
    vaccinates = any("to" not in campaign for campaign in campaigns)
    entered = any(target == str(config["immune"]) for _, target, _ in arrows)
    if config["immune"] is not None and (vaccinates or not entered):
        arrows[str(config["compartments"][0]), str(config["immune"]), VACCINATION] = ["vaccinate"]
    return arrows


def _find_roles(config: dict[str, Any]) -> dict[str, str]:
    roles = {
        name: role for role in ("immune", "hospital", "dead") for name in _listed(config[role])
    }
    by = (name for transition in config["transitions"] for name in transition.get("by") or ())
    return roles | dict.fromkeys(by, "contagious")


def _draw_box(
    ax: Axes, name: str, centre: np.ndarray, config: dict[str, Any], roles: dict[str, str]
) -> Any:
    stages = config["stages"].get(name, 1)
    text = literal(name, 12) + (f"\n{stages} stages" if stages > 1 else "")
    color = ROLES[roles[name]] if name in roles else "white"
    box = {"boxstyle": "round,pad=0.6", "facecolor": color, "edgecolor": OTHER}
    size = font_size(13 if len(text) <= 3 else 9)
    return ax.text(
        centre[0], centre[1], text, ha="center", va="center", fontsize=size, bbox=box
    ).get_bbox_patch()


def _draw_arrows(
    ax: Axes, arrows: Arrows, centres: dict[str, np.ndarray], boxes: dict[str, Any]
) -> list[np.ndarray]:
    """Draw each arrow with the least bend that clears boxes and labels. Returns points on them."""

    def ends(source: str | None, target: str | None) -> tuple[np.ndarray, np.ndarray]:
        start = centres[source] if source else centres[str(target)] + STUB * (-1, 1)
        return start, centres[target] if target else start + STUB * (1, -1)

    labels: list[np.ndarray] = []
    taken: dict[frozenset[str | None], list[np.ndarray]] = defaultdict(list)
    points: list[np.ndarray] = []
    for source, target, color in sorted(arrows, key=lambda a: np.ptp(ends(*a[:2]), axis=0).sum()):
        start, end = ends(source, target)
        others = np.array([at for name, at in centres.items() if name not in (source, target)])
        twins = taken[frozenset((source, target))]
        paths = {bend: curve(start, end, bend) for bend in (BENDS if source and target else (0,))}
        spots = (20, 15, 25, 11, 29) if source and target else (0 if target else -1,)
        costs = {
            (bend, spot): 10 * count_hits(path, others, BOX_REACH)
            + 50 * count_hits(path[20:21], np.array(twins), (0.3, 0.3))
            + 20 * count_hits(path[[spot]], np.array(labels), LABEL_REACH)
            + count_hits(path, np.array(labels), np.multiply(LABEL_REACH, 0.7))
            + 0.5 * count_hits(path[[spot]], np.array(points), np.multiply(LABEL_REACH, 0.6))
            + abs(bend) * 2
            for bend, path in paths.items()
            for spot in spots
        }
        bend, spot = min(costs, key=costs.__getitem__)
        arrow = FancyArrowPatch(
            tuple(start),
            tuple(end),
            connectionstyle=f"arc3,rad={bend}",
            arrowstyle="-|>",
            mutation_scale=13,
            color=color,
            patchA=boxes.get(str(source)),
            patchB=boxes.get(str(target)),
            zorder=4,  # After the boxes, which only then know their size.
        )
        ax.add_patch(arrow)
        text = "\n+ ".join(arrows[source, target, color])
        background = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
        style: dict[str, Any] = {
            "color": color,
            "fontsize": font_size(8),
            "zorder": 5,
            "bbox": background,
        }
        x, y = paths[bend][spot]
        ax.text(x, y, text, ha="center", va="center", **style)
        labels.append(paths[bend][spot])
        twins.append(paths[bend][20])
        points += [*paths[bend]]
    return points
