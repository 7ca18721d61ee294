"""The plot methods: seirsplus's options, resolved into curves for `seird_plots` to draw."""

from typing import Any, ClassVar, NamedTuple

from seird.errors import ParameterError
from seird.models.network.scripting import KINDS
from seird.seirsplus.arguments import refuse_unknown


class Curves(NamedTuple):
    """The states that a class draws."""

    states: tuple[str, ...]
    families: dict[str, tuple[str, ...]]  # Each is a name for some states in the options.
    isolated_infected: tuple[str, ...]
    basic: tuple[str, ...]  # Those of `figure_basic`.
    infections: tuple[str, ...]  # Those of `figure_infections`.


EXTENDED_CURVES = Curves(
    states=KINDS,
    families={
        "I": ("I_pre", "I_sym", "I_asym"),
        "D_E": ("Q_E",),
        "D_I": ("Q_pre", "Q_sym", "Q_asym"),
    },
    isolated_infected=("Q_E", "Q_pre", "Q_sym", "Q_asym"),
    basic=tuple(kind for kind in KINDS if kind not in ("Q_S", "Q_R")),
    infections=tuple(kind for kind in KINDS if kind not in ("S", "R", "Q_S", "Q_R")),
)

STYLES = ("line", "shaded", "stacked")
_COMBINING = ("combine_D", "combine_Q", "combine_Q_infected")
_CURVE_OPTIONS = (
    *(*_COMBINING, "color_Q_infected", "color_reference", "plot_percentages"),
    *(f"{way}_reference_{part}" for way in ("dashed", "shaded") for part in ("results", "label")),
)
_AXES_OPTIONS = (
    *("vlines", "vline_colors", "vline_styles", "vline_labels"),
    *("ylim", "xlim", "legend", "title", "side_title", "figsize", "use_seaborn", "show"),
)
_FIGURE = {"figsize": (12, 8), "use_seaborn": True, "show": True}

Choice = tuple[str, tuple[str, ...], Any, Any]  # A curve's name, states, style and colour.


class Figures:
    """The plot methods of a model, which has the series `tseries`, `numS` and so on."""

    _curves: ClassVar[Curves]

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw every state as a line, on the axes or on new ones, and return the axes."""
        return _draw(self, ax, dict.fromkeys(self._curves.states, "line"), options)

    def figure_basic(self, **options: Any) -> tuple[Any, Any]:
        """A figure with the states as lines. Returns it with its axes."""
        ax = _draw(self, None, dict.fromkeys(self._curves.basic, "line"), _FIGURE | options)
        return ax.figure, ax

    def figure_infections(self, **options: Any) -> tuple[Any, Any]:
        """A figure with the infected stacked. Returns it with its axes."""
        ax = _draw(self, None, dict.fromkeys(self._curves.infections, "stacked"), _FIGURE | options)
        return ax.figure, ax


def _check(curves: Curves, options: dict[str, Any]) -> None:
    names = (*curves.states, *curves.families)
    by_state = (f"{option}_{name}" for option in ("plot", "color") for name in names)
    known = (*by_state, *_CURVE_OPTIONS, *_AXES_OPTIONS)
    refuse_unknown((name for name in options if name not in known), known)
    for name, style in options.items():
        is_style = name.startswith("plot_") and name != "plot_percentages"
        if is_style and style not in (*STYLES, True, False, None):
            raise ParameterError(name, f"must be one of {STYLES}, or False, not {style!r}")


def _choose(curves: Curves, defaults: dict[str, str], options: dict[str, Any]) -> list[Choice]:
    family_of = {kind: family for family, kinds in curves.families.items() for kind in kinds}

    def option(prefix: str, kind: str, default: Any = None) -> Any:
        """A state's own option wins over its family's."""
        family = options.get(f"{prefix}_{family_of.get(kind)}", default)
        return options.get(f"{prefix}_{kind}", family)

    styles = {kind: option("plot", kind, defaults.get(kind)) for kind in curves.states}
    styles = {kind: "line" if style is True else style for kind, style in styles.items()}
    chosen: dict[str, Choice] = {
        kind: (kind, (kind,), style, option("color", kind)) for kind, style in styles.items()
    }
    isolated = curves.isolated_infected
    colors = [color for kind in isolated if (color := chosen[kind][3]) is not None]
    combine = next((options[name] for name in _COMBINING if name in options), not colors)
    if combine and len({styles[kind] for kind in isolated}) == 1:
        color = options.get("color_Q_infected", colors[0] if colors else None)
        chosen = {kind: curve for kind, curve in chosen.items() if kind not in isolated}
        chosen["Q_infected"] = ("Q_infected", isolated, styles["Q_E"], color)
    return [curve for curve in chosen.values() if curve[2]]


def _draw(model: Any, ax: Any, defaults: dict[str, str], options: dict[str, Any]) -> Any:
    from seird_plots.models.network.seirsplus_figure import Curve, draw

    _check(model._curves, options)
    shares = options.get("plot_percentages", True)
    curves, references = [], []
    for name, kinds, style, color in _choose(model._curves, defaults, options):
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
