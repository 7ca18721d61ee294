"""The manual's commands, configs and code run as written, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import seird
from seird.cli.entry import status_of
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# A block, with the name of the file to save it as, if the text before it ends with one.
BLOCK = re.compile(r"(?:as `([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall((ROOT / page).read_text("utf-8"))


def follow(page, folder):
    """Saves the files and runs the rest, in order. `make` is what runs these tests."""
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = ""
    for name, language, code in blocks(page):
        if name:
            (folder / name).write_text(code, "utf-8")
        elif language in ("sh", "python") and not re.search("^(make|pip) ", code, re.MULTILINE):
            program = ["sh", "-e"] if language == "sh" else [sys.executable]
            result = subprocess.run(
                [*program, "-c", code], cwd=folder, env=env, capture_output=True
            )
            assert result.returncode == 0, result.stderr.decode()
            printed += result.stdout.decode()
    return printed


def test_readme(tmp_path):
    assert "Peak prevalence" in follow("README.md", tmp_path)


def test_tutorial(tmp_path):
    follow("docs/tutorial.md", tmp_path)
    for name in "first/plots/CA.mp4", "first/plots/epidemic.png", "measures/report.html":
        assert (tmp_path / "out" / name).stat().st_size > 1000
    deaths = seird.load(tmp_path / "out/measures").compare().query("outcome == 'deaths'")
    assert deaths["verdict"].tolist() == ["baseline", "lower", "lower"]


def test_python_page(tmp_path):
    assert "peak_prevalence" in follow("docs/python.md", tmp_path)


@pytest.mark.parametrize("page", ["config", "sweeps", "scenarios", "people-and-time"])
def test_configs_are_valid(write, page):
    configs = [code for _, language, code in blocks(f"docs/{page}.md") if language == "yaml"]
    assert {status_of(["check", str(write(config))]) for config in configs} == {0}


def test_the_forest_runs_and_its_file_never_runs_again(tmp_path):
    follow("docs/writing-a-model.md", tmp_path)
    folder = tmp_path / "out/forest"
    assert list(folder.glob("plots/densities*.png"))
    (folder / "inputs/forest.py").write_text("raise SystemExit('it ran')", "utf-8")
    (tmp_path / "forest.py").unlink()
    run = seird.load(folder)
    assert run["kind"].dims == ("p_spread", "seed", "time", "y", "x")
    counts, fires = run["counts"], (run["kind"] == 2).sum(["y", "x"])
    lit = counts.sel(label=["struck", "caught"]).sum("label")
    np.testing.assert_array_equal(fires, lit - counts.sel(label="burnt"))
    assert lit.sel(time=200).min() > 0
    for command in ["export"], ["report"], ["plot", "--only", "densities*"]:
        assert status_of([*command, str(folder)]) == 0


def test_a_model_in_a_package(write, tmp_path, monkeypatch):
    write(blocks("docs/writing-a-model.md")[0][2], "my_forest.py")
    write("Name: my-forest\nVersion: 1", "my_forest-1.dist-info/METADATA")
    write("[seird.models]\nForest = my_forest:Forest", "my_forest-1.dist-info/entry_points.txt")
    monkeypatch.syspath_prepend(tmp_path)
    config = {"parameter_space": {"num_steps": 3, "Forest": {"initial_density": 1}}}
    run = seird.run(config, num_seeds=2, workers=2)
    assert (run["densities"].sel(time=0, kind="tree") == 1).all()
    with pytest.raises(seird.ConfigError, match="Did you mean `p_spread`"):
        seird.run({"model": "Forest", "p_spraed": 1})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = BLOCK.sub("", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall("^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")
