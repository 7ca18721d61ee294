"""Whatever is done to a config, it either runs or is refused as bad input."""

import contextlib
import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seird
from seird.config.emitter import to_yaml
from seird.config.tree import from_python, replaced, walk
from tests.support import SMALL, sweep

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

ODD_VALUES = [
    *(None, True, False, -1, 0, 1, 2, 7, 0.5, -0.5, 1e-300, 1e300, 2**64, 10**400, float("nan")),
    *(
        "",
        "x",
        "0,5",
        "\0",
        "\ud800",
        "infected",
        "S",
        "square",
        "lanes",
        "mask",
        "mean",
        ".",
        "a.py:B",
    ),
    *(
        [],
        [0],
        [1, 2],
        [[1, 2]],
        [[1, 2], [3, 4]],
        ["x"],
        [None],
        [{}],
        {},
        {"x": 1},
        {"file": "."},
    ),
    *(sweep(0, 1), sweep([], {}), {"!sweep": 1}, {"!coupled-sweep": {"target_name": "seed"}}),
    *({"!sweep": {"range": [2], "mask": [True, False], "order": 1}}, {"!sweep": {"linspace": [0]}}),
]
CHANGES = {"SEIRD": {"p_empty": 0.1}, "ExtSEIRS": {"p": 0.5}, "CitySIR": {"death_rate": 0.5}}
KINDS = {"SEIRD": "infected", "ExtSEIRS": "E", "CitySIR": "infected"}


@pytest.fixture(scope="module", params=SMALL)
def complete(request):
    """A config with every key in it, and the places in it."""
    model = request.param
    when = {"kind": [KINDS[model]], "above": 0.0}
    config = seird.run(SMALL[model] | {"num_steps": 3}).config | {
        "interventions": [{"when": when, "for": 1, "set": CHANGES[model]}],
        "scenarios": {"only": {}},
        "num_seeds": 1,
        "paths": {"model_note": "note"},
    }
    for block in config.values():
        if isinstance(block, dict) and block.get("mode") != "boundary" and "enabled" in block:
            block["enabled"] = True
    seird.run(config)
    return config, [key for key, _ in walk(config) if key]


def runs_or_is_refused(config):
    with contextlib.suppress(seird.ConfigError):
        assert seird.run(config, workers=1).summary()["total_infections"].min() >= 0


@settings(max_examples=200)
@given(data=st.data())
def test_any_values(complete, data):
    config, keys = complete
    for key in data.draw(st.lists(st.sampled_from(keys), min_size=1, max_size=2)):
        value = copy.deepcopy(data.draw(st.sampled_from(ODD_VALUES)))
        with contextlib.suppress(LookupError, TypeError, AttributeError):  # The place is gone.
            config = replaced(config, key, value)
    runs_or_is_refused(config)


@settings(max_examples=100)
@given(data=st.data())
def test_any_slip_in_the_text(complete, tmp_path_factory, data):
    text = to_yaml(from_python(complete[0]))
    start = data.draw(st.integers(0, len(text)))
    slip = data.draw(st.sampled_from(["", *" \t\n:-#[]{}&*!|>'\"%,?", "<<: ", "!sweep ", "---\n"]))
    path = tmp_path_factory.getbasetemp() / "slip.yml"
    path.write_text(text[:start] + slip + text[start + data.draw(st.integers(0, 3)) :], "utf-8")
    runs_or_is_refused(path)
