import itertools

import numpy as np
import pytest
from matplotlib.patches import FancyArrowPatch

import seird
from seird_plots.models.compartments.arrangement import arrange

DECLARED = {
    "model": "Compartments",
    "num_steps": 30,
    "ages": {0: 1000, 20: 3000},
    "contacts": {"home": [[1, 3], [1, 2]], "school": [[5, 0], [0, 0]]},
    "compartments": ["S", "I", "$A$", "R", "V"],
    "initial": {"I": 20},
    "stages": {"I": 2},
    "parameters": {"beta": {"by_age": {0: 0.1, 20: 0.2}}},
    "transitions": [
        {"from": "S", "to": "I", "rate": "beta", "by": {"I": 1, "$A$": 0.5}},
        {"from": "I", "to": "$A$", "rate": 0.3},
        {"from": ["I", "$A$"], "to": "R", "rate": "1 / 5"},
        {"from": "R", "to": "S", "rate": 0.01},
        {"to": "S", "rate": 0.001},
        {"from": "R", "rate": 0.002},
    ],
    "immune": "V",
}


@pytest.fixture(scope="module")
def declared(tmp_path_factory):
    return seird.run(DECLARED, out=tmp_path_factory.mktemp("declared") / "run")


def test_the_diagram_has_every_box_and_arrow_and_no_text_on_another(declared, draw):
    drawing = draw(declared.path, "diagram")
    (ax,) = drawing.panels
    texts = [text.get_text() for text in ax.texts]
    assert texts[:5] == ["S", "I\n2 stages", r"\$A\$", "R", "V"]
    rates = ["0.001", "0.002", "0.01", "0.3", "1 / 5", "1 / 5", "beta\nby I, 0.5 × \\$A\\$"]
    assert sorted(texts[5:]) == [*rates, "vaccinate"]
    assert sum(isinstance(patch, FancyArrowPatch) for patch in ax.patches) == 8
    assert "0.2 from age 20" in ax.get_title().replace("\xa0", " ")
    assert drawing.legend == ["contagious", "immune", "infection"]
    drawing.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert not [pair for pair in itertools.combinations(boxes, 2) if pair[0].overlaps(pair[1])]


def test_a_cycle_is_opened_where_it_leads_back():
    places = arrange(["S", "I", "R"], [("R", "S"), ("I", "R"), ("S", "I")])
    assert places == {"S": (0, 0), "I": (1, 0), "R": (2, 0)}


def test_curves_by_compartment_and_by_age(declared, draw):
    people = declared["population"]
    panels = draw(declared.path, "compartments").panels
    assert (panels[1].lines[0].get_ydata() == people.sel(kind="I").sum("age")).all()
    drawing = draw(declared.path, "infections_by_age")
    ends = [line.get_ydata()[-1] for line in drawing.panels[0].lines]
    assert ends == pytest.approx(declared["infections_by_age"].values[-1] / [10, 30])
    assert drawing.legend == ["0-19", "20+"]


def test_a_persons_age_runs_along_the_matrices(declared, draw):
    home, school = draw(declared.path, "contact_matrices").panels
    assert (home.get_title(), school.get_title()) == ("home", "school")
    assert np.allclose(home.images[0].get_array(), [[1, 1], [3, 2]])


def test_plots_by_age_are_passed_over_without_ages(tmp_path, draw):
    run = seird.run({"model": "Compartments", "num_steps": 3}, out=tmp_path / "run")
    for name in ("infections_by_age", "contact_matrices"):
        drawing = draw(run.path, name)
        assert drawing.skipped and not drawing.failed


def test_a_sweep_has_them_all_and_says_which_universe_it_shows(tmp_path, draw):
    campaign = {"interventions": [{"at": 1, "vaccinate": {"per_step": 10}}]}
    config = {"model": "Compartments", "num_steps": 5, "num_seeds": 2}
    config |= {key: DECLARED[key] for key in ("ages", "contacts")}
    config |= {"R0": 2, "scenarios": {"baseline": {}, "doses": campaign}}
    run = seird.run(config, out=tmp_path / "run", workers=1)
    (ax,) = draw(run.path, "diagram").panels
    assert "vaccinate" in [text.get_text() for text in ax.texts]
    assert ax.figure.get_suptitle() == "For scenario = baseline. Infection is scaled to R0 = 2"
    for name, count in (("compartments", 4), ("infections_by_age", 2), ("contact_matrices", 2)):
        assert len(draw(run.path, name).panels) == count
