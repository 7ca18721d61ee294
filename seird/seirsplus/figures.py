"""The plot methods: seirsplus's options, resolved into curves for `seird_plots` to draw."""

from typing import Any

from seird.errors import ParameterError
from seird.models.network.engine.states import KINDS
from seird.seirsplus.arguments import refuse_unknown

STYLES = ("line", "shaded", "stacked")
ISOLATED_INFECTED = ("Q_E", "Q_pre", "Q_sym", "Q_asym")
FAMILIES = {"I": ("I_pre", "I_sym", "I_asym"), "D_E": ("Q_E",), "D_I": ("Q_pre", "Q_sym", "Q_asym")}
_FAMILY_OF = {kind: family for family, kinds in FAMILIES.items() for kind in kinds}
_CURVE_OPTIONS = (
    *(f"{option}_{name}" for option in ("plot", "color") for name in (*KINDS, *FAMILIES)),
    *("combine_D", "combine_Q_infected", "color_Q_infected", "color_reference", "plot_percentages"),
    *(f"{way}_reference_{part}" for way in ("dashed", "shaded") for part in ("results", "label")),
)
_AXES_OPTIONS = (
    *("vlines", "vline_colors", "vline_styles", "vline_labels"),
    *("ylim", "xlim", "legend", "title", "side_title", "figsize", "use_seaborn", "show"),
)
_FIGURE = {"figsize": (12, 8), "use_seaborn": True, "show": True}

Choice = tuple[str, tuple[str, ...], Any, Any]  # A curve's name, states, style and colour.


class Figures:
    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw every state as a line, on the axes or on new ones, and return the axes."""
        return _draw(self, ax, dict.fromkeys(KINDS, "line"), options)

    def figure_basic(self, **options: Any) -> tuple[Any, Any]:
        """A figure with the states as lines. Returns it with its axes."""
        styles = {kind: "line" for kind in KINDS if kind not in ("Q_S", "Q_R")}
        ax = _draw(self, None, styles, _FIGURE | options)
        return ax.figure, ax

    def figure_infections(self, **options: Any) -> tuple[Any, Any]:
        """A figure with the infected and the dead stacked. Returns it with its axes."""
        styles = {kind: "stacked" for kind in KINDS if kind not in ("S", "R", "Q_S", "Q_R")}
        ax = _draw(self, None, styles, _FIGURE | options)
        return ax.figure, ax


def _option(options: dict[str, Any], prefix: str, kind: str, default: Any = None) -> Any:
    """A state's own option wins over its family's."""
    family = options.get(f"{prefix}_{_FAMILY_OF.get(kind)}", default)
    return options.get(f"{prefix}_{kind}", family)


def _check(options: dict[str, Any]) -> None:
    known = (*_CURVE_OPTIONS, *_AXES_OPTIONS)
    refuse_unknown((name for name in options if name not in known), known)
    for name, style in options.items():
        is_style = name.startswith("plot_") and name != "plot_percentages"
        if is_style and style not in (*STYLES, True, False, None):
            raise ParameterError(name, f"must be one of {STYLES}, or False, not {style!r}")


def _choose(defaults: dict[str, str], options: dict[str, Any]) -> list[Choice]:
    styles = {kind: _option(options, "plot", kind, defaults.get(kind)) for kind in KINDS}
    styles = {kind: "line" if style is True else style for kind, style in styles.items()}
    curves: dict[str, Choice] = {
        kind: (kind, (kind,), styles[kind], _option(options, "color", kind)) for kind in KINDS
    }
    colors = [color for kind in ISOLATED_INFECTED if (color := curves[kind][3]) is not None]
    combine = options.get("combine_D", options.get("combine_Q_infected", not colors))
    if combine and len({styles[kind] for kind in ISOLATED_INFECTED}) == 1:
        color = options.get("color_Q_infected", colors[0] if colors else None)
        curves = {kind: curve for kind, curve in curves.items() if kind not in ISOLATED_INFECTED}
        curves["Q_infected"] = ("Q_infected", ISOLATED_INFECTED, styles["Q_E"], color)
    return [curve for curve in curves.values() if curve[2]]


def _draw(model: Any, ax: Any, defaults: dict[str, str], options: dict[str, Any]) -> Any:
    from seird_plots.models.network.seirsplus_figure import Curve, draw

    _check(options)
    shares = options.get("plot_percentages", True)
    curves, references = [], []
    for name, kinds, style, color in _choose(defaults, options):
        counts: Any = sum(getattr(model, f"num{kind}") for kind in kinds)
        if counts.any():
            values = counts / model.numNodes if shares else counts
            curves.append(Curve(name, model.tseries, values, style, color))
    for style in ("shaded", "dashed"):
        if (other := options.get(f"{style}_reference_results")) is not None:
            name = options.get(f"{style}_reference_label", "reference")
            values = other.total_num_infected() / (other.numNodes if shares else 1)
            color = options.get("color_reference")
            references.append(Curve(name, other.tseries, values, style, color))
    looks = {name: options[name] for name in _AXES_OPTIONS if name in options}
    return draw(ax, curves, references, shares=shares, **looks)
