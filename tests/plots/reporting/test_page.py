"""The report: what it says, and how it behaves in a real browser."""

import html
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import seird
from seird.errors import WINDOWS
from seird_plots import plot, report
from tests.plots.looking import section, swept

SCRIPT = "<script>alert(1)</script>"
# Windows has no files with `<` or `"` in their names.
FOLDER, PICTURE = ("a &lt;run", "'&lt;.png") if WINDOWS else ("a <b>run", "\"'><i>.png")
CITIES = {"model": "CitySIR", "num_steps": 20, "C": 3, "transmission": "poisson", "Is": 5}


def simulate(folder, **config):
    seird.run(CITIES | config, out=folder, workers=1)
    return folder


def add_picture(folder, name, side=8):
    path = folder / "plots" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    noise = np.random.default_rng(0).integers(256, size=(side, side, 3), dtype=np.uint8)
    Image.fromarray(noise).save(path, compress_level=0)
    return path


def captions(page):
    """Of the further plots."""
    technical = page.read_text(encoding="utf-8").partition('id="technical"')[2]
    return re.findall("<figcaption>(.*)</figcaption>", technical)


def charts(page):
    return re.findall('alt="Over time: (.*?)"', page.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def scenarios(tmp_path_factory):
    """A run with scenarios and an animation, whose curves the report has to draw itself."""
    folder = simulate(
        tmp_path_factory.mktemp("report") / FOLDER,
        scenarios={"as is": {}, SCRIPT: {"beta_und": 0}, "same " + "x" * 80: {}},
        names=["</pre><img src=//x>", "b", "c"],
        num_seeds=4,
    )
    plot(folder, plots_cfg={"film": {"based_on": "graph", "universes": "first"}}, workers=1)
    add_picture(folder, PICTURE)
    return report(folder)


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (360, 640)])
def test_it_works_offline_in_a_browser(browser, scenarios, tmp_path, width, height):
    alone = Path(shutil.copy(scenarios, tmp_path))
    page = browser.new_page(viewport={"width": width, "height": height})
    trouble, requests = [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: trouble.append(what))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(alone.as_uri())
    chart = page.locator("#chart img").bounding_box()
    assert chart["y"] + chart["height"] < height, "the finding and its chart come first"
    for summary in page.locator("summary").all():
        summary.click()

    assert page.get_by_role("rowheader", name=SCRIPT, exact=True).count() == 4
    assert page.inner_text("h1") == FOLDER
    assert "</pre><img src=//x>" in page.inner_text("#config")
    assert page.locator("script, i").count() == 0
    loaded = page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth > 0)")
    assert len(loaded) == len(charts(scenarios)) + 1 >= 4 and all(loaded)
    assert page.eval_on_selector("video", "film => film.play().then(() => film.videoWidth)") > 900
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]
    assert trouble == []


def test_its_technical_part_has_the_exact_comparison(scenarios):
    words = section(scenarios, "definitions")
    rows = seird.load(scenarios.parent).compare(text=True)
    assert len(rows) == 12
    for row in rows.to_numpy().tolist():
        assert " ".join(filter(None, row)) in words
    assert f"{SCRIPT} beta_und: 0" in section(scenarios, "settings")


def test_its_charts_are_drawn_aside_and_begin_with_that_of_the_finding(scenarios):
    assert "fewer infections" in section(scenarios, "top")
    assert charts(scenarios)[:4] == ["total infections", "new infections", "contagious", "Rt"]
    assert not list((scenarios.parent / "plots").glob("*infections*"))


def test_a_single_run_shows_its_outcomes_and_only_what_differs(tmp_path, no_charts):
    folder = simulate(tmp_path / "run", death_rate=0.5, infection_period=5)
    page = report(folder)
    assert page == folder / "report.html"
    assert f"Deaths {seird.load(folder).summary().deaths[0]:.0f} " in section(page, "outcomes")
    assert "death_rate 0.5 0.02" in section(page, "settings")
    assert "detection_time" not in section(page, "settings")
    assert f"seird {seird.__version__}" in section(page, "reproduce")


def test_the_config_in_it_gives_the_same_data(scenarios, tmp_path):
    text = re.search('<pre id="config">(.*?)</pre>', scenarios.read_text("utf-8"), re.DOTALL)[1]
    (tmp_path / "config.yml").write_text(html.unescape(text), encoding="utf-8")
    again = seird.run(tmp_path / "config.yml", workers=1)
    assert again["population"].equals(seird.load(scenarios.parent)["population"])


SWEPT = {"death_rate": {"!sweep": {"default": 0, "values": [0, 1]}}, "infection_period": 5}


def test_a_sweep_has_a_row_for_each_point(tmp_path, no_charts):
    page = report(simulate(tmp_path / "run", beta_und=0, num_seeds=3, **SWEPT))
    assert re.search(" 0% 0 0 .* 100% 15 0 ", section(page, "outcomes"))
    assert "death_rate !sweep {default: 0, values: [0, 1]}" in section(page, "settings")


def test_scenarios_are_compared_at_each_point_of_an_unfinished_sweep(tmp_path, no_charts):
    config = SWEPT | {"scenarios": {"a": {}, "b": {"beta_und": 0}}, "num_seeds": 2}
    folder = simulate(tmp_path / "run", **config)
    max(folder.glob("data/*/data.h5")).unlink()
    with pytest.warns(seird.Notice, match="missing"):
        page = report(folder)
    assert (
        len(
            re.findall(
                "Where the chance that an infection ends in death is", section(page, "comparison")
            )
        )
        == 2
    )
    assert "too few seeds to tell" in section(page, "comparison")
    assert "Only 7 of 8 runs" in section(page, "top")


def test_it_stays_under_ten_megabytes_and_says_what_is_left_out(tmp_path, no_charts):
    folder = simulate(tmp_path / "run")
    for name in ("a.png", "b.png"):
        add_picture(folder, name, side=1000)
    (folder / "plots" / "long.mp4").write_bytes(bytes(2_000_000))
    (folder / "plots" / "paper.pdf").write_bytes(b"%PDF")
    (folder / "plots" / "torn.png").write_bytes(add_picture(folder, "c.png").read_bytes()[:70])
    add_picture(folder, "film/0000000.png")
    add_picture(folder, ".drawing-1/half.png")
    page = report(folder)
    assert 8_000_000 < page.stat().st_size < 10_000_000
    assert captions(page) == [f"A plot that was drawn under the name “{name}”." for name in "abc"]
    for line in ("long.mp4 (2.0 MB)", "paper.pdf is in a format", "torn.png is damaged", "film is"):
        assert line in section(page, "plots")


def test_it_replaces_a_report_and_nothing_else(tmp_path, no_charts):
    folder = simulate(tmp_path / "run")
    out = tmp_path / "new folder" / "résumé.html"
    assert report(folder, out) == report(folder, os.fspath(out)) == out
    config = (folder / "config.yml").read_bytes()
    with pytest.raises(seird.ConfigError, match="exists and is not a report"):
        report(folder, folder / "config.yml")
    with pytest.raises(seird.ConfigError, match="cannot write"):
        report(folder, folder / "config.yml" / "report.html")
    assert (folder / "config.yml").read_bytes() == config


def test_a_file_of_utopia_gets_a_report_beside_it(tmp_path):
    source = shutil.copy(Path(__file__).parents[2] / "data/utopia/square.h5", tmp_path)
    add_picture(tmp_path, "of another file.png")
    page = report(source)
    assert page == tmp_path / "square_report.html"
    assert not captions(page)
    assert charts(page) == ["new infections", "contagious", "total deaths"]
    assert "Deaths 9 " in section(page, "outcomes")
    assert "no record of the config" in section(page, "reproduce")


def test_a_users_model_is_reported_without_its_code(tmp_path):
    model = tmp_path / "coin.py"
    model.write_text(
        "import numpy, seird\n"
        "class Coin(seird.Model):\n"
        "    kinds = ('heads', 'tails')\n"
        "    def step(self): pass\n"
        "    def population(self): return numpy.array([1, 3])\n",
        encoding="utf-8",
    )
    config = {"model": f"{model}:Coin", "num_steps": 3, "scenarios": {"a": {}, "b": {}}}
    seird.run(config, out=tmp_path / "run", workers=1, num_seeds=2)
    for copy in tmp_path.rglob("*.py"):
        copy.write_text("raise SystemExit('the model ran')", encoding="utf-8")
    page = report(tmp_path / "run")
    assert charts(page) == ["densities"]
    assert section(page, "comparison") is None


def test_the_main_animation_comes_before_smaller_ones(tmp_path, no_charts):
    folder = simulate(tmp_path / "run")
    (folder / "plots").mkdir()
    for name, size in [("CA", 5_000_000), ("CA_age", 3_000_000)]:
        (folder / "plots" / f"{name}.mp4").write_bytes(bytes(size))
    page = report(folder)
    assert "The grid over time" in section(page, "curves")
    assert page.read_text(encoding="utf-8").count("<video") == 1
    assert "CA_age.mp4 (3.0 MB)" in section(page, "plots")


def test_a_named_sweep_over_the_seed_is_pooled_as_any_other(tmp_path):
    config = {"scenarios": {"as is": {}, "less": {"beta_und": 0.1}}}
    plain = report(simulate(tmp_path / "plain", seed=swept(1, 2, 3), **config))
    named = {"!sweep": {"default": 1, "values": [1, 2, 3], "name": "repeat"}}
    page = report(simulate(tmp_path / "named", seed=named, **config))
    assert "runs each 3 times" in page.read_text(encoding="utf-8")
    assert "less" in section(page, "comparison") == section(plain, "comparison")


def test_a_whole_number_is_shown_without_decimals(tmp_path):
    varying = {"transmissibility": {"season": 0.25, "peak": 15}}
    settings = section(report(simulate(tmp_path / "run", varying=varying)), "settings")
    assert "season: 0.25, peak: 15," in settings
