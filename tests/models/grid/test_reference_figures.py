"""Every scenario that Utopia's program, or a plain implementation, was measured on."""

import json
from pathlib import Path

import numpy as np
import pytest

from seird.models.grid import SEIRD
from tests.reference.grid_setup import parameters
from tests.reference.zscore import Z_LIMIT, z_scores

DATA = Path(__file__).parents[2] / "data" / "grid"
FIGURES = {
    rules: json.loads((DATA / f"grid-{rules}.json").read_text(encoding="utf-8"))
    for rules in ("standard", "utopia")
}
NUM_SEEDS = 200


def worst_z(config, figures, scenario, num_seeds=NUM_SEEDS):
    first = parameters(config)
    timeline = figures["times"]
    changed, current = {}, first
    for time, values in first.timed_changes():
        changed[time] = current = current.model_copy(update=values)

    densities, counts = [], []
    for seed in range(num_seeds):
        model = SEIRD(first, seed)
        for time in sorted({*timeline, *changed}):
            model.advance(time)
            if time in timeline:
                densities.append(model.population() / model.manager.size)
                counts.append(model.counts.copy())
            if time in changed:
                model.change(changed[time])

    assert list(model.manager.shape[::-1]) == scenario["cells_xy"]
    return max(
        z_scores(
            np.reshape(runs, (num_seeds, len(timeline), -1)),
            **scenario[name],
            num_runs=figures["num_runs"],
            unit=unit,
        ).max()
        for name, runs, unit in [
            ("densities", densities, 1 / model.manager.size),
            ("counts", counts, 1),
        ]
    )


@pytest.mark.parametrize(
    ("rules", "name"), [(rules, name) for rules in FIGURES for name in FIGURES[rules]["scenarios"]]
)
def test_scenario_is_met(rules, name):
    figures = FIGURES[rules]
    assert (list(SEIRD.kinds), list(SEIRD.labels)) == (figures["kinds"], figures["labels"])
    scenario = figures["scenarios"][name]
    assert worst_z(scenario["config"], figures, scenario) < Z_LIMIT


def test_the_figures_tell_the_rule_sets_apart():
    figures = FIGURES["utopia"]
    scenario = figures["scenarios"]["default"]
    assert worst_z(scenario["config"] | {"rules": "standard"}, figures, scenario, 30) > 10
