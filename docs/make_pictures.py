"""Make docs/pictures and docs/gallery.md again: `make pictures`."""

import functools
import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from dantro.plot import is_plot_func
from PIL import Image

import seird
import seird_plots
from docs.pages import follow
from seird_plots.figures.cells import Cells
from seird_plots.figures.lattice import Lattice
from seird_plots.figures.scales import categories
from seird_plots.models import bundled_paths

DOCS = Path(__file__).parent
PICTURES = DOCS / "pictures"
EXAMPLES = DOCS.parent / "cfg" / "examples"
WIDTH = 820


class Section(NamedTuple):
    title: str
    folder: str
    story: str
    config: dict | Path
    plots: dict[str, str]  # Each with its caption.
    make: Callable = seird.run
    colors: int = 96  # Fewer make smaller files.


def swept(*values):
    return {"!sweep": {"default": values[0], "values": list(values)}}


TOWN = {
    "num_steps": 200,
    "cell_manager": {"grid": {"resolution": 96}},
    "p_susceptible": 0.004,
    "p_empty": 0.006,
}
SMALL = {"num_steps": 150, "cell_manager": {"grid": {"resolution": 48}}}
LOCKDOWN = {
    "when": {"kind": "infected", "above": 0.03},
    "until": {"kind": "infected", "below": 0.01},
    "set": {"p_move_randomly": 0, "p_random_immunity": 0.9},
}
MASKS = {"at": 10, "for": 60, "set": {"p_random_immunity": 0.8}}
THREE_REGIONS = {
    "model": "Compartments",
    "num_steps": 180,
    "write_every": 4,
    "country": "Malawi",
    "regions": "provinces",
    "commuting": {"gravity": "1%"},
    "initial": {"I": {"by_region": {"Southern": 200}}},
    "R0": 2.5,
    "interventions": {
        "lockdown": {
            "at": 40,
            "for": 40,
            "in": ["Central", "Southern"],
            "scale": {"transmissibility": 0.5},
        }
    },
}

GROWTH = {"North": 0.04, "East": 0.015, "Centre": 0, "South": -0.01, "West": -0.03}


def fit_regions(config, out):
    """Fit a config to made-up counts, which in each region grow at a rate of its own."""
    rng, table = np.random.default_rng(0), out.with_suffix(".csv")
    rows = [
        f"{np.datetime64('2024-01-01') + day},{region},{rng.poisson(40 * np.exp(rate * day))}\n"
        for region, rate in GROWTH.items()
        for day in range(42)
    ]
    table.write_text("date,region,cases\n" + "".join(rows), encoding="utf-8")
    cases = {"file": str(table), "column": "cases", "region": "region"}
    data = {"cases": cases | {"matches": {"indicator": "new_infections"}}}
    return seird.fit(config | {"data": data}, out=out)


FIVE_REGIONS = {
    "model": "Compartments",
    "stochastic": False,
    "regions": dict.fromkeys(GROWTH, 500_000),
    "window": {"back": 42, "ahead": 14},
    "initial": {"I": {"!prior": {"distribution": "loguniform", "low": 10, "high": 1000}}},
    "R0": {"!prior": [0.5, 2.5]},
    "varying": {"transmissibility": {"drift": 0.08}},
}

SECTIONS = [
    Section(
        "Any model",
        "any",
        "The example `compartments_country`.",
        EXAMPLES / "compartments_country.yml",
        {"epidemic": "The course of the epidemic, in people and by date."},
    ),
    Section(
        "The grid model",
        "grid",
        "A run with births and deaths, and a stop to all movement from step 100 to 130.",
        TOWN | {"interventions": {"curfew": {"at": 100, "for": 30, "set": {"p_move_randomly": 0}}}},
        {
            "densities": "The share of the cells of each kind.",
            "transitions/combined": "How often each transition happens.",
            "transitions/raw": "The same, each on its own scale.",
            "transitions/smoothed": "The same, as a moving mean.",
            "movement": "The moves: at random, and away from the infected if any flee.",
            "age_distribution/final": "The ages at the end. The first agents are all of one age.",
            "age_distribution/deceased": "The ages at which the disease killed.",
            "phase_diagram/SI": "Infected against susceptible.",
            "phase_diagram/SE": "Exposed against susceptible.",
            "phase_diagram/EI": "Infected against exposed.",
            "CA_snapshot": "The kind of each cell, at the end.",
            "CA_age_snapshot": "The age of each agent. Drawn only when asked for.",
            "clusters_snapshot": "The connected groups. Drawn only when asked for.",
        },
    ),
    Section(
        "Animations of the grid",
        "grid",
        "A smaller grid, at every fourth step. These are MP4 files, shown here as small GIFs.",
        TOWN | {"num_steps": 72, "write_every": 4, "cell_manager": {"grid": {"resolution": 40}}},
        {
            "CA": "The kinds.",
            "CA_age": "The ages, on one colour scale throughout.",
            "clusters": "The clusters.",
            "CA_and_clusters": "Two fields side by side. Drawn only when asked for.",
            "age_distribution/time_series": "The ages by kind.",
        },
    ),
    Section(
        "Scenarios",
        "scenarios",
        "A lockdown that a threshold sets off, and masks for a set time, with 20 seeds each.",
        SMALL
        | {
            "write_ca_data": False,
            "scenarios": {
                "baseline": {},
                "lockdown": {"interventions": {"lockdown": LOCKDOWN}},
                "masks": {"interventions": {"masks": MASKS}},
            },
        },
        {
            "prevalence.mv": "The scenarios in one panel, with their interventions along the top.",
            "densities.mv": "Mean and band over the seeds.",
            "outcomes.mv": "The peak and the deaths in each scenario.",
            "phase_diagram_facet_grid/SI": "Infected against susceptible, in all seeds.",
            "phase_diagram_facet_grid/SE": "Exposed against susceptible.",
            "phase_diagram_facet_grid/EI": "Infected against exposed.",
        },
        colors=72,
    ),
    Section(
        "A sweep over two parameters",
        "sweep",
        "How well people protect themselves, and how much they move.",
        SMALL
        | {
            "write_ca_data": False,
            "num_seeds": 10,
            "p_random_immunity": swept(0, 0.2, 0.4, 0.6, 0.8),
            "p_move_randomly": swept(0, 0.1, 0.2, 0.4),
        },
        {"outcomes.mv": "Against two parameters, the outcomes are heat maps."},
    ),
    Section(
        "The network model",
        "network",
        "The example `hospital_load`.",
        EXAMPLES / "hospital_load.yml",
        {
            "densities": "All states that anyone is ever in.",
            "infections": "The infected, stacked.",
            "hospital": "The load on the hospitals, and the dead.",
            "node_groups": "The states within each group of nodes.",
        },
    ),
    Section(
        "Scenarios on a network",
        "network",
        "The example `network_scenarios`.",
        EXAMPLES / "network_scenarios.yml",
        {"hospital.mv": "The load on the hospitals, and the dead, over the seeds."},
        colors=256,
    ),
    Section(
        "A town",
        "town",
        "The example `town_tracing`. These plots draw a single run too.",
        EXAMPLES / "town_tracing.yml",
        {
            "town": "The town as it was built, beside what was asked for, and who goes where.",
            "ages_and_settings": "Who is infected, and where.",
            "testing": "Tests, positive results, and the people in isolation.",
        },
    ),
    Section(
        "The city model",
        "cities",
        "The example `city_coast`.",
        EXAMPLES / "city_coast.yml",
        {
            "population": "Infected, recovered and dead, on a log scale.",
            "cities/curves": "Each city's own curves.",
            "cities/prevalence": "When the outbreak passes through which city.",
            "graph_snapshot": "The cities and the travel between them.",
            "graph": "The same as an animation.",
        },
    ),
    Section(
        "The compartment model",
        "compartments",
        "The example `compartments_country`. These plots draw a single run too.",
        EXAMPLES / "compartments_country.yml",
        {
            "diagram": "The compartments and transitions, as the config declares them.",
            "compartments": "The people in each compartment.",
            "infections_by_age": "The infections in each age band.",
            "contact_matrices": "Who meets whom, in each setting.",
        },
    ),
    Section(
        "Variants and traits",
        "variant",
        "The example `compartments_variant`.",
        EXAMPLES / "compartments_variant.yml",
        {
            "variants": "Each variant's share of the new infections, and their number.",
            "traits": "The share of the living with each value of a trait.",
        },
        colors=32,
    ),
    Section(
        "Regions",
        "provinces",
        "The example `compartments_provinces`.",
        EXAMPLES / "compartments_provinces.yml",
        {
            "regions/map": "The regions at a few times, in each scenario.",
            "regions/prevalence": "When the epidemic passes through which region.",
        },
        colors=256,
    ),
    Section(
        "A few regions",
        "regions",
        "The three regions of Malawi, with a lockdown in two of them.",
        THREE_REGIONS,
        {
            "regions/curves": "Each region's prevalence, with the measures that held there.",
            "regions/film": "The map as an animation, if the regions have positions.",
        },
        colors=32,
    ),
    Section(
        "A fit",
        "fit",
        "The example `fit_italy`. Any run with data has the first of these.",
        EXAMPLES / "fit_italy.yml",
        {
            "data": "The data, over what the fitted model would have reported.",
            "forecast": "The same in each scenario.",
            "posterior": "Each value's posterior over its prior.",
            "pairs": "Each two priors together.",
        },
        seird.fit,
        colors=24,
    ),
    Section(
        "A fit with a drift",
        "drift",
        "The example `forecast_daily`.",
        EXAMPLES / "forecast_daily.yml",
        {"Rt": "Rt by date. After the dotted line it is a forecast."},
        seird.fit,
        colors=16,
    ),
    Section(
        "Regions that are fitted apart",
        "apart",
        "Made-up counts in five regions.",
        FIVE_REGIONS,
        {"Rt_by_region": "Each region's Rt on the last date of the data."},
        fit_regions,
        colors=16,
    ),
    Section(
        "A back-test",
        "backtest",
        "The example `forecast_daily`, on five dates and for 14 days ahead.",
        EXAMPLES / "forecast_daily.yml",
        {
            "forecasts": "The forecasts, over the counts that came.",
            "scores": "Their scores over the baseline's, and how often their intervals held.",
        },
        functools.partial(
            seird.backtest,
            at=["2020-10-11", "2020-10-18", "2020-10-25", "2020-11-01", "2020-11-08"],
            ahead=14,
        ),
        colors=24,
    ),
    Section(
        "Sensitivity",
        "school",
        "The priors of the example `fit_school`.",
        EXAMPLES / "fit_school.yml",
        {"sensitivity": "Sobol indices, and each outcome against each prior."},
        functools.partial(seird.sensitivity, effort=0.25),
        colors=24,
    ),
    Section(
        "A decision",
        "decision",
        "The example `doses_and_closure`.",
        EXAMPLES / "doses_and_closure.yml",
        {
            "choices": "The goal along each choice, with the others at their best.",
            "costs": "Each scenario by its extra cost, and by what it averts.",
        },
        seird.optimise,
        colors=8,
    ),
]

OPENING = {
    "num_steps": 90,
    "write_every": 3,
    "seed": 3,
    "space": {"extent": [1.5, 1]},
    "cell_manager": {"grid": {"resolution": 56}, "cell_params": {"p_susceptible": 0.6}},
    "inert_cells": {"enabled": True, "p_seed": 0.004, "p_attach": 0.25, "num_passes": 5},
    "p_exposed": 0,
    "p_random_immunity": 0.75,
    "exposure_control": {"enabled": True, "num_additional_exposures": 2, "at_times": [0]},
}

# By page: the run folder, and the plot in it that the page shows.
TUTORIALS = {
    "tutorial": ("measures", "epidemic"),
    "town-tutorial": ("town", "ages_and_settings"),
    "fit-tutorial": ("school", "data"),
    "model-tutorial": ("carriers", "diagram"),
}
FIRST_SCREEN = {
    "based_on": "epidemic",
    "show": ["hospital", "total_deaths"],
    "panel_size": [4.6, 2.5],
}


@is_plot_func(use_dag=True, supports_animation=True)
def grid_and_curves(*, data, hlpr):
    """The README's picture: the grid, and beside it the curves so far."""
    kind, densities = hlpr.dataset("kind").load(), hlpr.dataset("densities").load()
    names, time = densities["kind"].values.tolist(), densities["time"].values
    colors = dict(zip(names, hlpr.colors(names), strict=True))
    hlpr.setup_figure(ncols=2, figsize=(9.4, 3.7), width_ratios=[1.2, 1])
    left, right = hlpr.axes[:, 0]
    cells = Cells(left, Lattice(*kind.shape[1:], hexagonal=True), categories(colors).palette)
    cells.set_animated(True)
    left.set_axis_off()

    lines = {}
    for name in ("susceptible", "exposed", "infected", "recovered"):
        curve = densities.sel(kind=name)
        right.plot(time, curve, color=colors[name], alpha=0.25, linewidth=2)
        (lines[name],) = right.plot([], [], color=colors[name], linewidth=2, label=name)
    right.set(xlabel="Time", ylabel="Density", xlim=(0, time[-1]), ylim=(0, None))
    right.legend(loc="upper right")
    for line in lines.values():
        line.set_animated(True)

    def update():
        # It starts in the thick of the outbreak, for viewers that show only the first frame.
        for frame in [*range(14, len(time)), *range(14)]:
            cells.show(kind.values[frame])
            for name, line in lines.items():
                line.set_data(time[: frame + 1], densities.sel(kind=name)[: frame + 1])
            yield

    hlpr.register_animation_update(update)


def as_gif(name, dpi, fps):
    writer = {"init": {"fps": fps}, "saving": {"dpi": dpi}}
    return {"based_on": name, "file_ext": "gif", "animation": {"writer_kwargs": {"ffmpeg": writer}}}


def entry(name, file, model):
    """The text of a plot config's entry: the model's own, or else that of all models."""
    for path in reversed(bundled_paths(file, model)):
        text = path.read_text(encoding="utf-8")
        if found := re.search(rf"^{re.escape(name)}:.*\n(?: .*\n)*", text, re.MULTILINE):
            return found[0]
    raise KeyError(name)


def config_of(name, model):
    """A default plot's entry. If that only names a base, the base's settings."""
    text = entry(name, "plots.yml", model)
    if alias := re.fullmatch(r"\S+:\s+\{?based_on: ([\w.]+)\}?\n", text):
        base = entry(alias[1], "base_plots.yml", model)
        return name + base.removeprefix(alias[1])
    return text


def shrink(drawn, file, colors):
    with Image.open(drawn) as image:
        width = min(WIDTH, image.width // 2)
        size = (width, image.height * width // image.width)
        small = image.convert("RGB").resize(size, Image.Resampling.LANCZOS)
    small.quantize(colors, Image.Quantize.MAXCOVERAGE, kmeans=1).save(file, optimize=True)


def draw(section, scratch):
    """Make a section's pictures, and return its text."""
    section.make(section.config, out=scratch)
    run = seird.load(scratch)
    configs = {name: config_of(name, run.model) for name in section.plots}
    moving = [name for name, text in configs.items() if ".animation." in text]
    plots_cfg = dict.fromkeys(configs, True) | {name: as_gif(name, 64, 6) for name in moving}
    drawn = seird_plots.plot(run.path, plots_cfg=plots_cfg).drawn

    parts = [f"## {section.title}", section.story]
    for name, caption in section.plots.items():
        (source,) = drawn[name]
        file = PICTURES / f"{section.folder}-{name.replace('/', '-')}{source.suffix}"
        if name in moving:
            shutil.copy(source, file)
        else:
            shrink(source, file, section.colors)
        picture = f"![{caption}](pictures/{file.name})"
        parts += [f"### `{name}`", caption, picture, f"```yaml\n{configs[name]}```"]
    return "\n\n".join(parts)


def draw_tutorials(scratch):
    for page, (run, plot) in TUTORIALS.items():
        follow(f"docs/{page}.md", scratch)
        drawn = scratch / "out" / run / "plots" / f"{plot}.png"
        shrink(drawn, PICTURES / f"tutorial-{run}.png", 256)
    drawn = seird_plots.plot(scratch / "out/measures", plots_cfg={"opening": FIRST_SCREEN}).drawn
    shrink(drawn["opening"][0], PICTURES / "tutorial-opening.png", 256)


def main():
    for section in SECTIONS:
        for old in PICTURES.glob(f"{section.folder}-*"):
            old.unlink()
    with tempfile.TemporaryDirectory() as scratch:
        run = seird.run(OPENING, out=Path(scratch, "opening"))
        opening = as_gif(".animation.gif", 100, 8) | {"plot_func": grid_and_curves}
        seird_plots.plot(run.path, plots_cfg={"opening": opening}, out=PICTURES)
        draw_tutorials(Path(scratch))
        texts = [draw(section, Path(scratch, str(n))) for n, section in enumerate(SECTIONS)]
    introduction = (
        "# Gallery\n\n"
        "The plots that come with seird, each with its entry in a [plot config](plots.md). "
        "`make pictures` makes the pictures and this page again."
    )
    (DOCS / "gallery.md").write_text("\n\n".join([introduction, *texts]) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
