"""The page in a real browser. No test counts on how fast it runs."""

import contextlib
import json
import shutil

import numpy as np
import pytest
from matplotlib.colors import to_rgb

import seird
from seird.viewer.edits import Press
from seird_plots.figures.lattice import Lattice
from tests.support import wait_for
from tests.viewer.watching import (
    CONFIGS,
    STRATIFIED,
    TOWN,
    TYPED,
    chromium,
    run_quietly,
    served,
    session_of,
)

pytestmark = [
    pytest.mark.skipif(not shutil.which("chromium"), reason="there is no `chromium` on the PATH"),
    pytest.mark.xdist_group("browser"),
]
expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=120_000)

SCRIPT = "<img src=x onerror=alert(1)>"
NOTE_FRAMES = 'addEventListener("drawn", ({detail}) => (window.drawn = detail))'
PIXELS = """(canvas, points) => {
    const {data, width} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return points.map(([x, y]) => [...data.subarray(4 * (y * width + x)).subarray(0, 3)]);
}"""
FOCUSED = "document.activeElement.outerHTML"
IS_UNCOVERED = """(control) => {
    const {left, right, top} = control.getBoundingClientRect();
    return control.contains(document.elementFromPoint((left + right) / 2, Math.max(top + 2, 0)));
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@contextlib.contextmanager
def new_page(browser, width=1280, height=800):
    """It must leave nothing in the console."""
    page, trouble = browser.new_page(viewport={"width": width, "height": height}), []
    page.set_default_timeout(120_000)
    for event in "console", "pageerror", "dialog":
        page.on(event, lambda what: trouble.append(str(what)))
    page.add_init_script(NOTE_FRAMES)
    with contextlib.closing(page):
        yield page
        assert not trouble


@contextlib.contextmanager
def watching(browser, config, **size):
    session, requests = session_of(config), []
    with served(session) as address, new_page(browser, **size) as page:
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        wait_for_time(page, 0)
        yield page, session
    assert all(url.startswith((address, "blob:")) for url in requests)


def wait_for_time(page, time):
    expect(page.locator(".seird-live")).to_have_attribute("data-time", str(time))
    settle(page)


def settle(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def canvas_size(page):
    return page.eval_on_selector(".picture canvas", "canvas => [canvas.width, canvas.height]")


def pixels_at(page, points):
    return page.eval_on_selector(".picture canvas", PIXELS, np.array(points, int).tolist())


def colors(scene, kinds):
    return [[round(255 * part) for part in to_rgb(scene["kinds"][k]["color"])] for k in kinds]


def known_cells(page, scene, run, zoom=1):
    """The plots' own geometry says which cell a pixel lies in. Only those well inside count."""
    kind, (width, height) = run["kind"].values, canvas_size(page)
    lattice = Lattice(*kind.shape, scene["picture"]["hexagonal"])
    scale = zoom * min(width / lattice.size[0], height / lattice.size[1])
    left, top = np.arange(3, width - 3, 23), np.arange(3, height - 3, 23)
    cells = np.array(
        [
            lattice.cells_at(
                (left + 0.5 + right - width / 2) / scale + lattice.size[0] / 2,
                (height / 2 - top - 0.5 - down) / scale + lattice.size[1] / 2,
            )
            for right in (-2, 2)
            for down in (-2, 2)
        ]
    )
    rows, columns = np.nonzero((cells == cells[0]).all(axis=0) & (cells[0] < kind.size))
    return np.column_stack([left[columns], top[rows]]), kind.ravel()[cells[0, rows, columns]]


def known_nodes(page, scene, run):
    place, (width, height) = scene["picture"], canvas_size(page)
    reach = [2 * np.abs(place[axis]).max() + 3 * place["radius"] for axis in "xy"]
    scale = min(width / reach[0], height / reach[1])
    points = np.column_stack([width / 2 + scale * place["x"], height / 2 - scale * place["y"]])
    return points, run["kind"].values


def known_slices(page, scene, run):
    """The first city is at the top of the circle, and its pie starts at twelve o'clock."""
    (width, height), people = canvas_size(page), run["population"].values[0]
    scale = min(width / (2 * np.sin(2 * np.pi / 3) + 0.68), height / 2.72)
    shares = people / people.sum()
    kinds = np.flatnonzero(shares > 0.03)
    angles = 2 * np.pi * (shares.cumsum() - shares / 2)[kinds]
    around = 0.18 * scale * np.column_stack([np.sin(angles), -np.cos(angles)])
    return around + np.array([width / 2, height / 2 - scale]), kinds


def known_bars(page, scene, run):
    """The old have the last of three bars. Its labels leave it at least these ends."""
    (width, height), people = canvas_size(page), run["population"].values[-1]
    assert people[0] > 0.1 * people.sum() < people[-1]
    return [(60, 5 * height / 6), (width - 55, 5 * height / 6)], [0, len(people) - 1]


MODELS = {
    "grid": (known_cells, "p_exposed"),
    "network": (known_nodes, "transmissibility"),
    "cities": (known_slices, "transmissibility"),
    "compartments": (known_bars, "settings.home"),
    "own grid": (known_cells, "p_spread"),
    "own graph": (known_nodes, "p_spread"),
}


@pytest.mark.parametrize("name", MODELS)
def test_watching_steering_and_saving(browser, tmp_path, name):
    (known, key), config = MODELS[name], CONFIGS[name] | {"num_steps": 14}
    with watching(browser, config) as (page, session):
        for _ in range(3):
            press(page, "Step")
        wait_for_time(page, 3)
        page.locator(f'[data-key="{key}"]').fill("2")
        if session.scene["actions"]:
            press(page, "Bring in")
            press(page, "Vaccinate")
        page.get_by_label("Speed").select_option("1000")
        press(page, "Play")
        wait_for_time(page, 14)
        with page.expect_download() as download:
            press(page, "Save")
        download.value.save_as(saved := tmp_path / download.value.suggested_filename)

        run, untouched = run_quietly(saved), run_quietly(config)
        curves = np.reshape(page.evaluate("[...drawn.curves]"), (15, 2, -1))
        for seen, expected in zip(curves.swapaxes(0, 1), (run, untouched), strict=True):
            np.testing.assert_array_equal(seen / seen.sum(1, keepdims=True), expected["densities"])
        assert (curves[:4, 0] == curves[:4, 1]).all() and (curves[-1, 0] != curves[-1, 1]).any()
        assert key.split(".")[0] in run.config["varying"]

        last = {name: run[name].sel(time=14) for name in {"kind", "population"} & set(run)}
        points, kinds = known(page, session.scene, last)
        assert len(set(kinds)) > 1 and pixels_at(page, points) == colors(session.scene, kinds)
        expect(page.locator(".key").first).to_be_visible()


def test_hexagons_are_true_when_zoomed_in(browser):
    config = CONFIGS["grid"] | {"cell_manager": {"grid": {"resolution": 96}}, "num_steps": 0}
    with watching(browser, config) as (page, session):
        page.locator(".picture canvas").focus()
        for _ in range(3):
            page.keyboard.press("+")
        settle(page)
        start = {"kind": run_quietly(config)["kind"].sel(time=0)}
        points, kinds = known_cells(page, session.scene, start, zoom=8)
        assert len(points) > 200 and pixels_at(page, points) == colors(session.scene, kinds)


def test_by_keyboard_at_phone_width(browser):
    config = CONFIGS["cities"] | {"title": SCRIPT, "names": [SCRIPT, "b", "c"], "num_steps": 10**5}
    config |= {"interventions": {SCRIPT: {"at": 0, "scale": {"death_rate": 2}}}}
    with watching(browser, config, width=360, height=640) as (page, session):
        page.keyboard.type("ss")
        wait_for_time(page, 2)
        assert page.inner_text("h1") == SCRIPT and page.inner_text(".in-force").endswith(SCRIPT)
        assert page.locator("img").count() == 0

        for _ in range(30):
            if page.evaluate("document.activeElement.dataset.key") == "death_rate":
                break
            page.keyboard.press("Tab")
        for _ in range(3):
            page.keyboard.press("ArrowRight")
        expect(page.get_by_label("Value of death_rate")).to_have_value("0.026")
        expect(page.locator(".epidemic")).to_be_in_viewport(ratio=0.99)

        page.get_by_label("Value of death_rate").fill("0.7")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert").filter(has_text="must be at most 1")).to_be_visible()
        expect(page.get_by_label("Value of death_rate")).to_have_value("0.026")

        page.locator("summary").press("Enter")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.keyboard.press("r")
        wait_for_time(page, 0)
        assert session.experiment.config["varying"] == {"death_rate": {"values": {"0": 0.026}}}


def test_after_a_click_space_plays_and_the_page_tells_what_came_of_it(browser):
    with watching(browser, CONFIGS["network"] | {"num_steps": 10**6}) as (page, session):
        expect(page.locator("header p")).to_have_text("200 people on a contact network")
        page.get_by_label("Cases to bring in").fill("1000")
        press(page, "Bring in")
        page.keyboard.press("Space")
        expect(page.get_by_text("Only 180 of 1,000 cases came")).to_be_visible()
        page.keyboard.press("Space")
        expect(page.get_by_role("button", name="Play")).to_be_visible()
        assert session.experiment.edits.presses == {Press(0, "expose"): 1000}

        page.locator("summary").click()
        page.locator('[data-key="h"]').fill("50")
        expect(page.locator(".notice", has_text="eta").first).to_be_visible()


def test_a_closed_tab_stops_the_run_and_a_reload_carries_on(browser):
    with watching(browser, CONFIGS["compartments"] | {"num_steps": 10**6}) as (page, session):
        address = page.url
        page.keyboard.press("Space")
        expect(page.locator(".seird-live")).not_to_have_attribute("data-time", "0")
        page.goto("about:blank")

        def stands_still():
            before = session.experiment.time
            page.wait_for_timeout(500)
            return session.experiment.time == before

        wait_for(stands_still)
        stopped_at = session.experiment.time
        assert stopped_at < 10**6

        page.goto(address)
        expect(page.get_by_role("button", name="Pause")).to_be_visible()
        assert page.evaluate("drawn.time") > stopped_at
        with new_page(browser) as other:
            other.goto(address)
            expect(page.locator(".banner")).to_contain_text("another tab")


def test_in_a_notebook(browser, monkeypatch):
    """The page plays the notebook's part: it loads the module, and passes the messages on."""
    pytest.importorskip("anywidget")
    widget, replies = seird.live(CONFIGS["cities"]), []
    monkeypatch.setattr(widget, "send", lambda content, buffers: replies.extend(buffers))

    def kernel(order):
        widget._handle_custom_msg(order, [])
        return list(replies.pop())

    with new_page(browser, width=900) as page:
        page.goto("about:blank")
        page.expose_function("kernel", kernel)
        page.add_style_tag(content=widget._css)
        page.evaluate(
            """async (source) => {
                const url = URL.createObjectURL(new Blob([source], {type: "text/javascript"}));
                const model = {
                    on: (_, hear) => (model.hear = hear),
                    send: async (order) => {
                        const bytes = new Uint8Array([0, ...await kernel(order)]);
                        model.hear({}, [new DataView(bytes.buffer, 1)]);
                    },
                };
                (await import(url)).default.render({model, el: document.body});
            }""",
            widget._esm,
        )
        page.locator('[data-key="transmissibility"]').fill("10")
        press(page, "Step")
        wait_for_time(page, 1)
        seen = page.evaluate("[...drawn.picture]")
    assert (
        json.loads(json.dumps(widget.config))["varying"]["transmissibility"]["values"]["0"] == 0.3
    )
    assert run_quietly(widget.config)["population"].sel(time=1).values.ravel().tolist() == seen


def test_the_lists_beside_a_button_say_what_it_does(browser):
    with watching(browser, STRATIFIED) as (page, session):
        page.get_by_label("Bring in: which").select_option(label="of B.1")
        page.get_by_label("Bring in: where").select_option(label="in <b>South")
        press(page, "Bring in")
        press(page, "Step")
        wait_for_time(page, 1)
        entry = session.experiment.settings.run.interventions[-1]
        assert (entry.expose.variant, entry.regions) == ("B.1", ["<b>South"])
        expect(page.locator(".in-force")).to_contain_text("brake in 1 of 3 regions")
        expect(page.locator(".epidemic .lines span")).to_have_text(["all", "old", "B.1"])


def test_typed_text_is_read_as_in_a_config(browser):
    with watching(browser, CONFIGS["grid"]) as (page, session):
        page.locator("summary").click()
        field = page.get_by_label("Value of p_deceased")
        for text, shown, refusal in TYPED:
            field.select_text()
            page.keyboard.type(text + "\n")
            expect(field).to_have_value(shown)
            alert = page.locator(".knob", has=field).get_by_role("alert", include_hidden=True)
            expect(alert).to_contain_text(refusal) if refusal else expect(alert).to_be_empty()
            assert session.experiment.config["varying"]["p_deceased"]["values"] == {
                "0": float(shown)
            }


def test_what_is_said_of_the_buttons_ends_when_it_is_no_longer_true(browser):
    with watching(browser, CONFIGS["network"]) as (page, _):
        said = page.locator(".actions")
        press(page, "Bring in")
        expect(said).to_contain_text("Next day: 5 cases")
        press(page, "Restart")
        expect(said).not_to_contain_text("Next day")
        page.get_by_label("Per cent to vaccinate").fill("75%")
        for words in "Next day: a dose for 75%", "Next day", "nobody can get this dose":
            press(page, "Vaccinate")
            expect(said).to_contain_text(words)
            press(page, "Step")
        expect(said).to_contain_text("Only 50 of 150 doses were given")
        press(page, "Restart")
        expect(said).not_to_contain_text("dose")


@pytest.mark.parametrize("config", [CONFIGS["network"], TOWN | {"G": TOWN["G"] | {"n": 4100}}])
def test_the_picture_names_the_states_as_the_legend_does(browser, config):
    with watching(browser, config | {"initF": 60}) as (page, session):
        point = 200, 20  # On the first bar.
        if session.scene["picture"]["painter"] == "dots":
            start = {"kind": run_quietly(config | {"initF": 60})["kind"].sel(time=0)}
            points, kinds = known_nodes(page, session.scene, start)
            point = points[kinds == [kind["name"] for kind in session.scene["kinds"]].index("F")][0]
        page.locator(".picture canvas").hover(position={"x": point[0], "y": point[1]})
        expect(page.locator(".picture figcaption")).to_contain_text(" dead")
        expect(page.locator(".legend")).to_contain_text("dead60")


@pytest.mark.parametrize("name", ["Put death_rate back", "Put all sliders back"])
def test_a_reset_button_passes_the_focus_on(browser, name):
    with watching(browser, CONFIGS["cities"]) as (page, _):
        page.locator('[data-key="death_rate"]').press("ArrowRight")
        page.get_by_role("button", name=name).press("Enter")
        expect(page.get_by_role("button", name=name)).to_be_hidden()
        expect(page.locator('[data-key="death_rate"]')).to_be_focused()
        page.keyboard.press("s")
        wait_for_time(page, 1)


@pytest.mark.parametrize(("width", "height"), [(1280, 500), (700, 500), (360, 640)])
def test_nothing_covers_the_focus_and_pause_stays_in_sight(browser, width, height):
    with watching(browser, CONFIGS["grid"], width=width, height=height) as (page, _):
        page.locator("summary").press("Enter")
        page.locator("[data-key]").last.focus()
        while not page.evaluate("document.activeElement.matches('.play')"):
            settle(page)
            assert page.eval_on_selector(":focus", IS_UNCOVERED), page.evaluate(FOCUSED)
            assert page.eval_on_selector(".play", IS_UNCOVERED)
            page.keyboard.press("Shift+Tab")
