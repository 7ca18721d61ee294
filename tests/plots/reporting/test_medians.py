"""The words on an uncertain measure give the medians of the report's tables."""

import datetime

import numpy as np

import seird
import seird_plots
from tests.inference.outbreaks import IN_BED, SCHOOL, prior, quietly, series
from tests.plots.looking import section

MEASURE = {
    "at": prior(low=3, high=13, name="start"),
    "scale": {"transmissibility": prior(low=0.01, high=0.09, name="factor")},
}


def told(start, factor):
    return f"From {start}, transmission is {100 - 100 * float(f'{factor:.2g}'):.3g}% lower"


def test_of_a_fit_they_are_the_posteriors(tmp_path, no_pictures):
    data = {"in bed": series(IN_BED, {"kind": "I"}, dispersion=0.1)}
    config = SCHOOL | {"stochastic": False, "num_draws": 4, "data": data}
    fit = quietly(seird.fit, config | {"interventions": [MEASURE]}, tmp_path, effort=0.25)
    medians = fit.estimates().set_index("parameter")["median"]
    day = datetime.date(1978, 1, 21) + datetime.timedelta(medians["start"])
    sentence = told(f"{day.day} {day:%b %Y}", medians["factor"])
    assert sentence in section(seird_plots.report(fit), "scope")


def test_of_the_priors_they_are_those_of_all_draws(tmp_path, no_pictures):
    doses = {"at": 1, "vaccinate": {"per_step": prior(low="1%", high="9%", name="pace")}}
    config = {"model": "Compartments", "num_steps": 20, "num_draws": 151}
    run = quietly(seird.run, config | {"interventions": [MEASURE, doses]}, tmp_path)
    start, factor, pace = np.median(run.summary()[["start", "factor", "pace"]], axis=0)
    scope = section(seird_plots.report(run), "scope")
    assert told(f"step {start:g}", factor) in scope
    assert f"{100 * pace:.3g}% of the people are vaccinated" in scope
