import math

import pytest

from seird.config.emitter import to_yaml
from seird.plan.plan import Plan
from seird.plan.request import read_request
from seird.runner.config_text import ConfigText
from tests.support import ROOT, SMALL

ODD = {
    "model": "Compartments",
    "title": "a long title, 5% %r %s " * 12,
    "interventions": [{"at": 3, "scale": {"transmissibility": 1e-5}}, {"at": 4, "expose": 2}],
    "regions": {"yes": 1e4, "x" * 140: 5000, "a: b": 9},
    "parameters": {"beta": 0.0001, "latent": 1e-2, "infectious": 1e9, "tiny": 1e-7},
}


@pytest.mark.filterwarnings("ignore::seird.Notice")
@pytest.mark.parametrize("config", [*SMALL.values(), ODD, ROOT / "cfg/examples/fit_italy.yml"])
def test_it_is_the_text_of_the_whole_config(config):
    settings = Plan(read_request(config, [{"num_draws": 1}]), math.inf).first
    expected = to_yaml({"model": "M"} | settings.config | {"seed": 7})
    assert ConfigText(lambda: settings, "M", ()).with_seed(7) == expected
