"""`set_legend`, `font.size`, and letters that the default font lacks."""

import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import seird
from seird_plots.engine import fonts
from seird_plots.engine.plotter import Plotter
from seird_plots.messages import Request
from tests.plots.looking import rgb, swept

SIR = {"model": "Compartments", "population": 500, "num_steps": 10}


@pytest.fixture(scope="module")
def sweep(simulate):
    return simulate(p_exposed=swept(0.05, 0.1), num_seeds=2)


@pytest.mark.parametrize("base", ["densities.mv", "epidemic"])
def test_set_legend_shapes_the_one_legend_of_many_panels(sweep, draw, base):
    drawing = draw(
        sweep.path, "x", f"x: {{based_on: {base}, helpers: {{set_legend: {{title: Who}}}}}}"
    )
    assert [legend.get_title().get_text() for legend in drawing.figure.legends] == ["Who"]
    assert not any(ax.get_legend() for ax in drawing.panels)
    hidden = draw(sweep.path, "x", f"x: {{based_on: [{base}, .hlpr.legend.hide]}}")
    assert not hidden.legend


def test_any_plot_of_curves_can_leave_its_band_unexplained(sweep, draw):
    assert "central 90%" in draw(sweep.path, "densities.mv").figure.get_suptitle()
    config = "x: {based_on: densities.mv, explain_band: false}"
    assert not draw(sweep.path, "x", config).figure.get_suptitle()


def test_the_font_size_reaches_ticks_titles_and_legends(sweep, draw):
    def sizes(style):
        drawing = draw(sweep.path, "x", f"x: {{based_on: epidemic, style: {{{style}}}}}")
        ax, legend = drawing.panels[0], drawing.figure.legends[0]
        texts = ax.get_xticklabels()[0], ax.get_yticklabels()[0], legend.get_texts()[0]
        return [text.get_fontsize() for text in texts]

    assert sizes("") == [9, 9, 9]
    assert sizes("font.size: 20, ytick.labelsize: 9") == [18, 9, 18]


def test_declared_compartments_have_the_colours_of_their_roles(draw, tmp_path):
    lines = draw(seird.run(SIR, out=tmp_path / "run").path, "densities").panels[0].lines
    reds = [line.get_label() for line in lines if (rgb(line.get_color()) == rgb("#b02818")).all()]
    assert reds == ["I"]


def font_of(letter, path):
    builder, pen = FontBuilder(1000, isTTF=True), TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 700))
    pen.lineTo((900, 0))
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "one"])
    builder.setupCharacterMap({ord(letter): "one"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "one": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (1000, 0), "one": (1000, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "One Letter", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.mark.parametrize("is_installed", [True, False])
def test_a_chinese_name_takes_an_installed_font_or_gets_a_notice(
    tmp_path, monkeypatch, is_installed
):
    installed = [font_of("京", tmp_path / "one.ttf")] * is_installed
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    monkeypatch.setattr(fonts, "fallbacks", [])
    config = SIR | {"scenarios": {"a": {}, "京": {"R0": 2}}, "num_seeds": 1}
    plotter = Plotter(Request(None, seird.run(config, out=tmp_path / "run").path, ("epidemic",)))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", seird.Notice)
        assert not any(plotter.draw(plotter.plan()[0], tmp_path / "plots", 1))
    notices = [str(each.message) for each in caught if each.category is seird.Notice]
    assert (tmp_path / "plots" / "epidemic.png").exists()
    assert ["boxes for letters such as 京" in text for text in notices] == [True] * (
        not is_installed
    )
