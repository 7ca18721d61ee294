"""What browsers do differently, in Firefox: typed numbers, and the report's video."""

import ctypes.util
import sys

import pytest

import seird
from seird_plots import plot, report
from tests.firefox import ENTER, firefox, needs_firefox
from tests.support import wait_for
from tests.viewer.watching import CONFIGS, TYPED, served, session_of

pytestmark = [needs_firefox, pytest.mark.xdist_group("firefox")]

FIELD = """document.querySelector('[aria-label="Value of p_deceased"]')"""
OPEN_ALL = 'document.querySelectorAll("details").forEach((part) => (part.open = true))'
VIDEO = 'document.querySelector("video")'


@pytest.fixture(scope="module")
def tab():
    with firefox() as tab:
        yield tab


def test_typed_text_is_read_as_in_a_config(tab):
    session = session_of(CONFIGS["grid"])

    def shows(value, refusal):
        said = tab.evaluate(f'{FIELD}.closest(".knob").querySelector(".refusal").textContent')
        is_said = refusal in said if refusal else not said
        return is_said and tab.evaluate(f"{FIELD}.value") == value

    with served(session) as address:
        tab.goto(address)
        wait_for(lambda: tab.evaluate(f"{FIELD}?.value"))
        tab.evaluate(OPEN_ALL)
        for text, shown, refusal in TYPED:
            tab.evaluate(f"({FIELD}.focus(), {FIELD}.select())")
            tab.type(text + ENTER)
            wait_for(lambda: shows(shown, refusal))  # noqa: B023
            taken = session.experiment.config["varying"]["p_deceased"]["values"]
            assert taken == {"0": float(shown)}


@pytest.mark.skipif(
    sys.platform == "linux" and not ctypes.util.find_library("avcodec"),
    reason="Firefox plays H.264 with the system's libavcodec, and there is none",
)
def test_the_reports_video_plays(tab, tmp_path):
    seird.run(CONFIGS["grid"], out=tmp_path / "run", workers=1)
    plot(tmp_path / "run", only=["CA"], workers=1)
    tab.goto(report(tmp_path / "run").as_uri())
    tab.evaluate(OPEN_ALL)
    tab.evaluate(f"{VIDEO}.play()")
    wait_for(lambda: tab.evaluate(f"{VIDEO}.error || {VIDEO}.currentTime > 0.3"))
    assert tab.evaluate(f"{VIDEO}.error?.message") is None
    assert tab.evaluate(f"{VIDEO}.duration") > 1 and tab.evaluate(f"{VIDEO}.videoWidth") > 0
    assert tab.evaluate(f"{VIDEO}.getVideoPlaybackQuality().totalVideoFrames") > 1
