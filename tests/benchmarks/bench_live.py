"""The live view of a large grid, in a headless browser that shares the machine with the model."""

import shutil
import signal

from tests.benchmarks.measure import Row
from tests.support import start
from tests.viewer.watching import chromium

RESOLUTION, SPEED, SECONDS = 512, 100, 3

# Only a frame that shows a new step counts.
FRAME_RATE = """(seconds) => new Promise((done) => {
    const times = new Set(), begun = performance.now();
    const note = ({detail}) => times.add(detail.time);
    addEventListener("drawn", note);
    setTimeout(() => {
        removeEventListener("drawn", note);
        done(1000 * times.size / (performance.now() - begun));
    }, 1000 * seconds);
})"""
# Until the browser has painted a step that was made with the slider's new value.
LATENCY = """(notch) => new Promise((done) => {
    const slider = document.querySelector('[data-key="p_move_randomly"]');
    const begun = performance.now();
    slider.value = notch;
    slider.dispatchEvent(new Event("input"));
    const value = Number(slider.ariaValueText);
    addEventListener("drawn", function note({detail}) {
        if (detail.values.p_move_randomly !== value || detail.time <= detail.edited.at(-1)) return;
        removeEventListener("drawn", note);
        setTimeout(() => done(performance.now() - begun));
    });
})"""


def measure(address):
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(address)
        page.get_by_label("Speed").select_option(str(SPEED))
        page.get_by_role("button", name="Play").click()
        page.wait_for_selector('[data-time]:not([data-time="0"])', timeout=300_000)
        latencies = []
        for turn in range(20):
            page.wait_for_timeout(53)
            latencies.append(page.evaluate(LATENCY, 20 + turn))
        return [page.evaluate(FRAME_RATE, SECONDS) for _ in range(3)], latencies


def rows(peers):
    if not shutil.which("chromium"):
        return
    settings = f"cell_manager.grid.resolution={RESOLUTION}", "num_steps=5000"
    server = start("live", "--no-browser", *(f"--set={setting}" for setting in settings))
    try:
        rates, latencies = measure(server.stdout.readline().strip())
    finally:
        server.send_signal(signal.SIGTERM)
        server.communicate()
    detail = f"{SPEED} steps a second, and as many for the untouched twin; no GPU"
    yield Row(f"live: grid of resolution {RESOLUTION}", rates, "frames/s", 30, detail=detail)
    yield Row("live: from a slider to its effect on the screen", latencies, "ms", at_most=100)
