"""What the page is told: once, the people, the colours and the knobs; then each frame."""

import math
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from seird.config.legend import legend
from seird.plan.request import Request
from seird.runner.universe import Universe
from seird.viewer.buttons import Way
from seird.viewer.comments import Comments
from seird.viewer.experiment import Experiment
from seird.viewer.knobs import Knob
from seird.viewer.legend import Hints, colors_of, kind_label, slider_title
from seird.viewer.pictures import Picture

FIRST_KNOBS = 6
MAX_MARKS = 500
FIGURES = {
    "contagious": "Contagious",
    "hospital": "In hospital",
    "total_infections": "Infections so far",
    "total_deaths": "Deaths so far",
    "doses": "Doses so far",
}


def _first_few(knobs: list[Knob], hints: Hints, built_in: bool) -> list[Knob]:
    named = [
        knob
        for name in hints.first
        for knob in knobs
        if name == knob.key[0] or fnmatchcase(knob.name, name)
    ]
    return list(dict.fromkeys(named if built_in else named + knobs))[:FIRST_KNOBS]


def describe_knobs(
    request: Request, knobs: list[Knob], usual: list[Any], hints: Hints
) -> list[dict[str, Any]]:
    """Each knob's title, comment and range, in the order in which the page lists them."""
    words, comments = legend(request.model.name), Comments(request)
    first = _first_few(knobs, hints, request.model.built_in)
    others = sorted((k for k in knobs if k not in first), key=lambda k: comments.position(k.key))
    return [
        {
            "name": knob.name,
            "title": slider_title(words, *map(str, knob.key)),
            "comment": comments.beside(knob.key) or knob.description,
            "heading": None if knob in first else comments.heading(knob.key),
            "usual": usual[knobs.index(knob)],
        }
        | {"form": knob.form, "low": knob.low, "high": knob.high}
        for knob in first + others
    ]


def describe_run(
    request: Request, experiment: Experiment, ways: dict[str, list[Way]], hints: Hints
) -> dict[str, Any]:
    """What the page needs once: the title, the kinds with their colours, and the buttons."""
    settings, variants = experiment.settings, experiment.variants.names
    model, run, (kinds, _, outcomes) = settings.model, settings.run, settings.vocabulary
    words, census = legend(model.name), settings.census
    name = Path(request.source).stem if request.source else model.name
    return {
        "title": run.title or name,
        "model": model.name if run.title or name != model.name else "",
        "whereabouts": None if math.isnan(census.people) else census.place,
        "fileName": f"{name.removesuffix('_live')}_live.yml",
        "unit": "day" if run.start_date else words.unit,
        "startDate": run.start_date,
        "kinds": [
            {
                "name": kind,
                "label": kind_label(words, hints, kind),
                "color": color,
                "contagious": kind in outcomes.prevalence,
                "hasCurve": kind not in hints.no_curve,
            }
            for kind, color in zip(kinds, colors_of(words, kinds, outcomes), strict=True)
        ],
        "variants": [
            {"label": variant, "color": color}
            for variant, color in zip(variants, colors_of(words, variants), strict=True)
        ],
        "figures": {key: text for key, text in FIGURES.items() if key in settings.indicators.names},
        "actions": [*ways],
        "ways": {action: [way.label for way in each] for action, each in ways.items()},
        "regions": [*settings.regions],
    }


def _figures(universe: Universe) -> dict[str, float | None]:
    indicators, now = universe.settings.indicators, universe.tally().rows
    values = indicators.since(indicators.tallies(now, now))[0].tolist()
    named = zip(indicators.names, values, strict=True)
    return {key: value if math.isfinite(value) else None for key, value in named if key in FIGURES}


def describe_frame(experiment: Experiment, picture: Picture, knobs: list[Knob]) -> dict[str, Any]:
    """The state after the latest step. It is complete, so a page may miss any frames before it."""
    universe, run, times = experiment.universe, experiment.settings.run, experiment.edits.times
    notes = {knob.name: experiment.note_on(knob) for knob in knobs}
    return {
        "time": experiment.time,
        "numSteps": run.num_steps,
        "seed": str(run.seed),  # It may be beyond JavaScript's integers.
        "picture": picture.read(universe),
        "population": np.array(universe.model.population(), float),
        "figures": [_figures(universe), _figures(experiment.twin)],
        "times": experiment.history.times,
        "curves": experiment.history.rows,
        "variantCurves": experiment.variant_history.rows,
        "edited": times[:: len(times) // MAX_MARKS + 1],
        "values": dict(zip([knob.name for knob in knobs], experiment.values(knobs), strict=True)),
        "usual": dict(zip([knob.name for knob in knobs], experiment.usual(knobs), strict=True)),
        "people": experiment.people,
        "due": [
            {"action": press.action, "amount": n, "way": press.way.label, "region": press.region}
            for press, n in experiment.edits.presses.items()
            if press.time == experiment.time
        ],
        "shortfalls": experiment.shortfalls,
        "notes": {name: note for name, note in notes.items() if note},
        "inForce": [measure.name + measure.where for measure in experiment.in_force],
    }
