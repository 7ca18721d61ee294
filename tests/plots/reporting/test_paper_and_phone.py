"""No figure is cut off on paper, or broken in two on a phone."""

import pytest

import seird
from seird_plots import report
from tests.plots.looking import swept

pytestmark = pytest.mark.filterwarnings("ignore::seird.Notice")

A4_LESS_MARGINS = 718  # In CSS pixels.
COUNTRY = {"model": "Compartments", "population": 1_400_000_000, "num_steps": 300, "num_seeds": 2}
COUNTRY["outcomes"] = {f"cost number {n}": {"kind": "I", "each": 1000 * n} for n in range(1, 9)}
# Each number whose letters do not all stand on one line, or that lies beyond the page's edge.
MISPLACED = r"""clipped => {
  const found = [], texts = document.createTreeWalker(document.querySelector("main"), 4);
  while (texts.nextNode()) {
    const text = texts.currentNode;
    if (!text.parentElement.checkVisibility() || text.parentElement.closest("#technical")) continue;
    for (const number of text.data.matchAll(/\d[\d,.]*\d%?/g)) {
      const range = new Range();
      range.setStart(text, number.index);
      range.setEnd(text, number.index + number[0].length);
      const boxes = [...range.getClientRects()], cell = text.parentElement.closest("td, dd");
      const edge = Math.min(clipped ? innerWidth : 1e9, cell?.getBoundingClientRect().right ?? 1e9);
      if (boxes.length > 1 || boxes[0].right > edge + 1) found.push(number[0]);
    }
  }
  return found;
}"""


@pytest.fixture(params=["sweep", "scenarios"])
def page_file(request, tmp_path, no_charts, monkeypatch):
    monkeypatch.setattr("seird_plots.reporting.pictures.outcome_charts", lambda *_: {})
    varied = {
        "sweep": {"R0": swept(1.5, 2.25), "parameters": {"latent": swept(1.125, 3)}},
        "scenarios": {"scenarios": {"as it is today": {}, "less": {"R0": 1.5}}},
    }
    return report(seird.run(COUNTRY | varied[request.param], out=tmp_path / "run", workers=1))


def test_every_number_is_whole(browser, page_file):
    page = browser.new_page(viewport={"width": 360, "height": 640})
    page.goto(page_file.as_uri())
    assert "Cost number 8" in page.inner_text("main")
    assert page.evaluate(MISPLACED, False) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.set_viewport_size({"width": A4_LESS_MARGINS, "height": 1000})
    page.emulate_media(media="print")
    assert page.evaluate(MISPLACED, True) == []
    page.close()
