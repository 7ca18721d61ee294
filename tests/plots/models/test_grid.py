"""Snapshots and animations, judged by their pixels."""

from pathlib import Path

import imageio_ffmpeg
import matplotlib
import numpy as np
import pytest

import seird
from seird.storage.reader import DataFile
from tests.plots.looking import color_of, frames, near, picture, rgb

UTOPIA = Path(__file__).parents[2] / "data" / "utopia"
KINDS = ["empty", "susceptible", "exposed", "infected", "recovered", "deceased", "source", "inert"]
COLORS = np.array([rgb(color_of(kind)) for kind in KINDS])


def grid_box(image, colors, tolerance=0):
    """Top, bottom, left and right of the leftmost large block in these colours."""
    inside = np.zeros(image.shape[:2], bool)
    for color in colors:
        inside |= near(image, color, tolerance)
    columns = np.flatnonzero(inside.mean(axis=0) > 0.15)
    columns = np.split(columns, np.flatnonzero(np.diff(columns) > 8) + 1)[0]
    rows = np.flatnonzero(inside[:, columns].mean(axis=1) > 0.4)
    return rows[0], rows[-1] + 1, columns[0], columns[-1] + 1


def at_cells(images, box, shape, hexagonal=True):
    """The colour near each cell's centre, by [y, x] with row 0 at the bottom."""
    top, bottom, left, right = box
    y, x = np.indices(shape)
    across = (x + 0.5 + 0.5 * hexagonal * (y % 2 == 0)) / (shape[1] + 0.5 * hexagonal)
    rows = (bottom - (y + 0.5) / shape[0] * (bottom - top)).astype(int)
    return images[..., rows, (left + across * (right - left)).astype(int), :].astype(int)


@pytest.mark.parametrize(
    ("file", "sources", "aspect"),
    [("hexagonal.h5", np.s_[0], 22.5 / (17 * 0.866)), ("square.h5", np.s_[:, 0], 2)],
)
def test_snapshot_shows_every_cell_in_its_place(draw, file, sources, aspect):
    kind = seird.load(UTOPIA / file)["kind"].values[-1]
    image = picture(draw(UTOPIA / file, "CA_snapshot").file)
    top, bottom, left, right = box = grid_box(image, COLORS)
    seen = at_cells(image, box, kind.shape, hexagonal=file == "hexagonal.h5")
    assert (seen == COLORS[kind]).all()
    assert (seen[sources] == rgb(color_of("source"))).all()
    assert (right - left) / (bottom - top) == pytest.approx(aspect, rel=0.02)


def test_time_idx_picks_the_frame_and_the_title_tells_its_time(draw, run):
    drawing = draw(run.path, "x", "x: {based_on: CA_snapshot, time_idx: 2}")
    image, kind = picture(drawing.file), run["kind"].values[2]
    assert (at_cells(image, grid_box(image, COLORS), kind.shape) == COLORS[kind]).all()
    assert drawing.panels[0].get_title("right") == "time 4"
    legend = drawing.panels[0].get_legend().get_texts()
    assert [text.get_text() for text in legend] == run["densities"]["kind"].values.tolist()[:6]


@pytest.mark.parametrize(("base", "tolerance"), [("ffmpeg", 25), ("gif", 0)])
def test_animation_shows_every_frame_whatever_time_idx_says(draw, run, base, tolerance):
    config = f"x: {{based_on: [CA_snapshot, .animation.{base}], time_idx: 99}}"
    movie, kind = frames(draw(run.path, "x", config).file), run["kind"].values
    assert len(movie) == len(kind) == 7
    assert movie.shape[2] >= 900
    top, _, _, right = box = grid_box(movie[0], COLORS, tolerance)
    assert np.abs(at_cells(movie, box, kind.shape[1:]) - COLORS[kind]).max() <= tolerance

    clocks = movie[:, : top - 8, right - 120 : right].astype(int)
    assert (np.abs(np.diff(clocks, axis=0)).max(axis=(1, 2, 3)) > 150).all()
    for color in COLORS[:6]:  # It has no source and no obstacle.
        in_legend = near(movie[-1, :, right + 5 :], color, tolerance)
        assert in_legend.sum() > 50
    assert movie[:, :, -3:].min() > 230, "the legend is cut off"


@pytest.mark.parametrize("structure", ["hexagonal", "square"])
def test_small_cells_are_sharp_and_take_few_bytes(draw, simulate, structure):
    run = simulate(cell_manager={"grid": {"resolution": 128, "structure": structure}})
    kind, file = run["kind"].values, draw(run.path, "CA").file
    movie = frames(file)
    top, bottom, left, right = box = grid_box(movie[0], COLORS[:2], tolerance=12)
    assert (top % 4, bottom - top) == (0, 4 * kind.shape[1])
    assert right - left == pytest.approx(bottom - top, rel=0.02)
    seen = at_cells(movie, box, kind.shape[1:], structure == "hexagonal")
    looks_like = np.linalg.norm(seen[..., None, :] - COLORS[:6], axis=-1).argmin(axis=-1)
    assert (looks_like != kind).mean() < 3e-4

    config = "x: {based_on: CA, animation: {writer_kwargs: {ffmpeg: {saving: {dpi: 150}}}}}"
    as_asked = draw(run.path, "x", config).file
    assert frames(as_asked).shape[2] >= 900
    assert file.stat().st_size < as_asked.stat().st_size / 2


def test_mp4_is_what_browsers_play(draw, run):
    file = draw(run.path, "CA").file
    reader = imageio_ffmpeg.read_frames(str(file))
    details = next(reader)
    reader.close()
    assert (details["codec"], details["pix_fmt"][:7]) == ("h264", "yuv420p")
    content = file.read_bytes()
    assert content.index(b"moov") < content.index(b"mdat")


def test_one_colour_scale_serves_all_frames(draw, run):
    config = "x: {based_on: [CA_age_snapshot, .animation.gif], to_plot: {age: {cmap: viridis}}}"
    movie, age = frames(draw(run.path, "x", config).file), run["age"].values
    expected = 255 * matplotlib.colormaps["viridis"](age / age.max())[..., :3]
    box = grid_box(movie[0], expected[0, 0, :1], tolerance=9)
    assert np.abs(at_cells(movie, box, age.shape[1:]) - expected).max() <= 9


def test_clusters_cycle_through_the_colours_on_grey(draw, run):
    image = picture(draw(run.path, "x", "x: {based_on: clusters_snapshot, time_idx: 0}").file)
    ids = run["cluster_id"].values[0]
    colors = np.array([*map(rgb, matplotlib.colormaps["tab20"].colors), [240] * 3])
    expected = colors[np.where(ids > 0, ids % 20, -1)]
    assert (at_cells(image, grid_box(image, colors), ids.shape) == expected).all()


def test_what_is_drawn_over_the_cells_stays_in_an_animation(draw, run):
    config = """
    x:
      based_on: [CA_snapshot, .animation.gif]
      helpers: {set_hv_lines: {hlines: [{pos: 5, color: blue, linewidth: 4}]}}
    """
    blue = near(frames(draw(run.path, "x", config).file), rgb("blue"))
    assert (blue.sum(axis=(1, 2)) > 3000).all()


def test_more_cells_than_pixels(draw, simulate):
    large = simulate(
        num_steps=1,
        cell_manager={"grid": {"structure": "square", "resolution": 200}},
    )
    config = """
    x:
      based_on: [CA_snapshot, .animation.gif]
      animation: {writer_kwargs: {ffmpeg: {saving: {dpi: 30}}}}
    """
    frame = frames(draw(large.path, "x", config).file)[0]
    empty, susceptible = ((frame == color).all(axis=-1).sum() for color in COLORS[:2])
    assert susceptible / (empty + susceptible) == pytest.approx(0.3, abs=0.02)


def test_a_field_is_read_a_few_frames_at_a_time(draw, run, monkeypatch):
    read, lengths = DataFile.read, []

    def counting(*args):
        lengths.append(len(block := read(*args)))
        return block

    monkeypatch.setattr(DataFile, "read", counting)
    monkeypatch.setattr("seird_plots.figures.frames.BLOCK_CELLS", 2 * run["kind"][0].size)
    for name in ("CA_age", "age_distribution/deceased"):
        assert draw(run.path, name).file
    assert max(lengths) == 2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("time_idx: 7", "frames go from 0 to 6"),
        ("to_plot: {kind: {colour: red}}", "unknown key `to_plot.kind.colour`"),
        ("to_plot: {age: {limits: [5, 1]}}", "`limits` is [low, high]"),
        ("to_plot: {densities: {}}", "not (time, y, x)"),
        ("to_plot: {agee: {}}", "Did you mean `age`?"),
        ("transform: [{pass: !dag_tag nope, tag: kind}]", "Available tags"),
        ("animation: {enabled: true, writer: ffmpeg}", "Set `file_ext` to mp4 or gif"),
    ],
)
def test_mistakes_are_named(draw, run, settings, message):
    assert message in draw(run.path, "x", f"x: {{based_on: CA_snapshot, {settings}}}").failed


def test_the_encoders_complaint_is_passed_on(draw, run):
    config = (
        "x: {based_on: CA, animation: {writer_kwargs: {ffmpeg: {init: {extra_args: [-oops]}}}}}"
    )
    assert "ffmpeg failed" in draw(run.path, "x", config).failed
