import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import seird
from seird.cli.entry import status_of
from seird.config.shipped import example_files
from seird_plots import PlotResult
from tests.inference.hub import write_hub
from tests.support import TOY, command, command_on_small_disk


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        found = status_of([*map(str, arguments)])
        output = capsys.readouterr()
        assert found == status, output.err
        # Whether a kernel is still to be compiled depends on the order of the tests.
        return output._replace(err=re.sub("Compiling the kernels.*\n", "", output.err))

    return call


def test_run_alone_is_the_default_grid_model_and_ends_with_its_results(cli):
    *results, folder = cli("run", "--no-plot").out.splitlines()
    run = seird.load(folder)
    assert re.fullmatch(r"out.SEIRD.\d{6}-\d{6}", folder)
    assert run["kind"].sizes == {"time": 366, "y": 138, "x": 119}
    deaths = int(run["counts"].sel(time=365, label="infected_to_deceased"))
    assert results[-1].split() == ["Deaths", f"{deaths:,}"]


def test_flags_override_the_config(cli, write):
    config = write(f"model: {TOY}\nseed: 1\nrate: 1\npaths: {{model_note: ../a b}}")
    flags = ("-N", 3, "--seed", 5, "--num-seeds", 2, "--set", "rate=4", "-W", 1, "--no-plot", "-q")
    first, second = (cli("run", config, *flags) for _ in range(2))
    assert first.err == "" and first.out != second.out and first.out.endswith("_a_b\n")
    assert seird.load(first.out.strip()).summary()[
        ["seed", "total_infections"]
    ].values.tolist() == [
        [5, 12],
        [6, 12],
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "none.yml"], "there is no file none.yml"),
        (["run", "--set", "p_exposed"], "KEY=VALUE"),
        (["run", "--set", "p_exposd=1"], "--set p_exposd=1: .*`p_exposed`"),
        (["run", "-N", "many"], "-N: num_steps: needs a number"),
        (["run", "--model", "City"], "--model: .*`CitySIR`"),
        (["run", "-W", "0"], "--workers"),
        (["run", "-o", "file/below"], "cannot write to file.below"),
        (["run", "-o", "file"], "is a file"),
        (["init", "nonsense"], "no model or example"),
        (["init", "-o", "file"], "exists already"),
        *(
            ([name, "."], "not a run folder")
            for name in ("resume", "export", "compare", "plot", "report")
        ),
    ],
)
def test_bad_input_has_status_2(cli, write, tmp_path, arguments, message):
    file = write("mine", "file")
    assert re.search(message, cli(*arguments, status=2).err)
    assert list(tmp_path.iterdir()) == [file] and file.read_text("utf-8") == "mine"


@pytest.mark.filterwarnings("ignore::seird.Notice")
@pytest.mark.parametrize("name", example_files())
def test_each_example_is_listed_and_runs_from_init(cli, name):
    assert re.search(f"^{name} +\\w", cli("init", "--list").out, re.MULTILINE)
    chooses = "seird optimise my.yml" in cli("init", name, "-o", "my.yml").out
    write_hub(Path())
    assert cli("check", "my.yml").err in ("", "Checking the config ...\n")
    cli(
        *(["optimise", "--effort", 0.1] if chooses else ["run", "--num-seeds", 1]),
        "my.yml",
        "-o",
        "run",
        "--set",
        "num_draws=20",
        "-W",
        1,
        "--no-plot",
    )
    assert seird.load("run").summary()["total_infections"].max() > 0


def test_check_says_what_a_sweep_needs(cli, write):
    out = cli("check", write("num_seeds: 4\np_empty: !sweep {values: [0, 0.1]}")).out
    assert "8 runs: p_empty (2) x seed (4)" in out
    assert re.search(r"Memory +about \d+ MB", out) and re.search(r"Disk +about [\d.]+ MB", out)


def test_check_names_a_scenario_that_leaves_the_swept_r0(cli, write):
    text = "model: Compartments\nR0: !sweep {values: [1, 2]}\nscenarios: {a: {}, b: {R0: 3.5}}"
    assert "1 to 2, as swept, but 3.5 in `b`\n" in cli("check", write(text)).out


def test_check_takes_the_flags_that_set_keys(cli, write):
    config = write("model: Compartments\nR0: !sweep {values: [3, 1.5]}")
    out = cli("check", config, "--set", "population=700", "-N", 9, "--num-seeds", 3).out
    assert re.search(r"People +700 ", out) and "9 steps" in out and "6 runs" in out
    assert re.search(r"R0 +1.5 to 3, as swept", out)
    assert "`population`" in cli("check", config, "--set", "populaton=7", status=2).err


def test_plot_takes_a_number_of_cores(cli, monkeypatch):
    asked = []
    monkeypatch.setattr("seird_plots.plot", lambda _, **more: asked.append(more) or PlotResult())
    cli("plot", "run", "-W", 1)
    assert asked[0]["workers"] == 1


@pytest.mark.parametrize(("name", "command"), [("SEIRD", "run"), ("fit_italy", "fit")])
def test_init_names_the_command_that_suits_the_config(cli, name, command):
    assert cli("init", name, "-o", "my.yml").out.endswith(f"seird {command} my.yml\n")


def test_check_gives_priors_as_one_would_write_them(cli):
    cli("init", "fit_italy", "-o", "my.yml")
    out = cli("check", "my.yml").out
    assert "median 2020-03-15, 95% from 2020-03-05 to 2020-03-25" in out
    assert re.search(r"first cases .* median 14,1\d\d, 95% from 1,141 to 175,\d{3}\n", out)


def test_compare_and_export(cli, write):
    config = write(f"model: {TOY}\nnum_steps: 5\nscenarios: {{a: {{}}, b: {{rate: 3}}}}")
    cli("run", config, "-o", "run", "-W", 1, "--no-plot")
    assert re.search(r"b +20 +15 +\+10 +higher", cli("compare", "run").out)
    assert cli("export", "run", "counts").out.splitlines()[-2] == "b,61,5,fell_ill,15"


def test_accents_and_spaces_under_a_locale_without_them(write, tmp_path):
    write("3", "mes données/début é.txt")
    config = write(
        f"model: {TOY}\ntable: début é.txt\nscenarios: {{é: , 東: }}", "mes données/é.yml"
    )
    env = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = command(
        "run", config, "-o", tmp_path / "ré sultat", "--set", "note=é", "--num-seeds", 2, env=env
    )
    assert result.returncode == 0 and result.stdout.endswith("ré sultat\n"), result.stderr
    assert command("resume", tmp_path / "ré sultat", "--no-plot", env=env).returncode == 0
    config = seird.load(tmp_path / "ré sultat").config
    assert (config["table"], config["note"]) == ("inputs/début é.txt", "é")
    assert "東" in command("export", tmp_path / "ré sultat", env=env).stdout


def test_importing_is_silent_and_light():
    script = (
        "import logging, sys, warnings, yaml\n"
        "state = lambda: repr((logging.root.handlers, logging.root.level, logging.getLoggerClass(),"
        " yaml.SafeLoader.yaml_constructors, yaml.SafeDumper.yaml_representers))\n"
        "before = state()\n"
        "import seird, seird.cli\n"
        "assert not {'numpy', 'numba', 'matplotlib', 'pydantic'} & set(sys.modules)\n"
        "[getattr(seird, name) for name in seird.__all__]\n"
        "assert state() == before and 'matplotlib' not in sys.modules"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (result.returncode, result.stdout, result.stderr) == (0, b"", b"")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize(
    "arguments",
    [
        ["plot", "--only", "CA_*snapshot"],
        ["export", "age", "-o", "a.csv"],
        ["export", "age", "-o", "a.nc"],
    ],
)
def test_a_full_disk_gets_one_line(tmp_path, arguments):
    seird.run({"num_steps": 20}, tmp_path / "run")
    result = command_on_small_disk(20_000, arguments[0], "run", *arguments[1:], cwd=tmp_path)
    (line,) = [line for line in result.stderr.splitlines() if line != "Drawing ..."]
    assert result.returncode == 1 and "the disk is full" in line
    assert [file.name for file in tmp_path.iterdir()] == ["run"]


def test_a_plain_run_imports_no_library_that_it_does_not_use(tmp_path):
    script = (
        "import sys, seird.cli.entry\n"
        "assert not seird.cli.entry.status_of(['run', '-N', '2', '--no-plot', '-o', 'out'])\n"
        "heavy = {'scipy.special', 'scipy.sparse', 'pandas', 'networkx', 'dask', 'matplotlib'}\n"
        "sys.exit(' '.join(heavy & set(sys.modules)) or 0)"
    )
    for _ in range(2):  # Compiling takes more.
        shutil.rmtree(tmp_path / "out", ignore_errors=True)
        result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stderr
