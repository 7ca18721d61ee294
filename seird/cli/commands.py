"""The commands and their flags. Each imports its work late, so that `--help` answers at once."""

import sys
from pathlib import Path
from typing import Any, NamedTuple

import click

from seird.api import load
from seird.cli import drawing
from seird.cli.live import live
from seird.errors import command_line
from seird.streams import data_output
from seird.version import __version__

PATH = click.Path(path_type=Path)
run_folder = click.argument("run", type=PATH)
plots_cfg = click.option(
    "--plots-cfg",
    type=PATH,
    metavar="FILE",
    help="Draw these plots. A plot config is code: use only one that you trust.",
)
no_plot = click.option("--no-plot", is_flag=True, help="Draw no plots and write no report.")
quiet = click.option("-q", "--quiet", is_flag=True, help="Show no progress and no results.")
workers = click.option(
    "-W", "--workers", type=click.IntRange(1), help="Cores to use [default: all]."
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
effort = click.option("--effort", default="1", metavar="X", help="Do X times the usual work.")
num_steps = click.option("-N", "--num-steps", metavar="STEPS", help="Steps to simulate.")
num_seeds = click.option("--num-seeds", metavar="K", help="Repeat with K seeds, from the seed on.")
model = click.option(
    "--model",
    metavar="NAME",
    help="Compartments, Individuals, SEIRD (the default), ExtSEIRS, CitySIR, or your own.",
)
settings = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="Set a key, as in cell_manager.grid.resolution=512.",
)
seed = click.option("--seed", metavar="S", help="The seed of the random numbers.")
new_folder = click.option(
    "-o", "--out", type=PATH, metavar="DIR", help="A new folder [default: under out/]."
)
_RUN_OPTIONS = (model, new_folder, settings, seed, workers, scheduler, plots_cfg, no_plot, quiet)


def run_options(command: Any) -> Any:
    """Add the flags that all the commands share which run a config."""
    for option in reversed(_RUN_OPTIONS):
        command = option(command)
    return command


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="seird")
def seird() -> None:
    """Simulate epidemics in a country, a town or a network; fit them to data, and forecast.

    Start with `seird run`, or with `seird init -o my.yml` for a config to edit.
    """


seird.add_command(live)


def _overrides(
    model: str | None,
    settings: tuple[str, ...],
    seed: str | None,
    num_steps: str | None = None,
    num_seeds: str | None = None,
) -> list[Any]:
    """What the flags set in the config."""
    from seird.plan.request import flag, read_setting

    return [
        flag("--model", "model", model),
        *map(read_setting, settings),
        flag("-N", "num_steps", num_steps),
        flag("--seed", "seed", seed),
        flag("--num-seeds", "num_seeds", num_seeds),
    ]


class _Flags(NamedTuple):
    """Those of `run_options`. `resume` has only the first five."""

    workers: int | None
    scheduler: str | None
    plots_cfg: Path | None
    no_plot: bool
    quiet: bool
    model: str | None = None
    out: Path | None = None
    settings: tuple[str, ...] = ()
    seed: str | None = None

    def prepare_plots(self) -> None:
        """Start a drawing process: no more than one, as the model may need the memory."""
        if self.no_plot and self.plots_cfg:
            raise click.UsageError("--plots-cfg asks for plots and --no-plot for none: drop one")
        if not self.no_plot:
            drawing.start_processes(1)

    @property
    def showing(self) -> tuple[bool, Path | None, int | None, bool]:
        """Whether to draw, what, on how many cores, and whether to keep quiet."""
        return not self.no_plot, self.plots_cfg, self.workers, self.quiet


def _start(
    cfg: Path | None,
    num_steps: str | None,
    num_seeds: str | None = None,
    study: tuple[str, str] | None = None,
    **options: Any,
) -> int:
    """Check a config and run it into a new folder. `study` is the kind and effort of one."""
    (flags := _Flags(**options)).prepare_plots()
    from seird.cli import running
    from seird.inference.study import study_of
    from seird.runner.ensemble import in_new_folder
    from seird.runner.executors.choosing import executor_for

    overrides = _overrides(flags.model, flags.settings, flags.seed, num_steps, num_seeds)
    command, wanted = command_line(*sys.argv[1:]), study_of(*study) if study else None
    with executor_for(flags.workers, flags.scheduler) as executor:
        plan = running.make_plan(cfg, overrides, executor.memory, flags.quiet, wanted)
        if flags.plots_cfg:
            drawing.check(flags.plots_cfg, plan.model.name)
        record = wanted.record if wanted else None
        with in_new_folder(plan, executor, flags.out, command, record) as ensemble:
            return running.see_through(ensemble, wanted, *flags.showing)


@seird.command()
@click.argument("cfg", type=PATH, required=False)
@num_steps
@run_options
@num_seeds
def run(**options: Any) -> int:
    """Run a config, then draw its plots and write its report."""
    return _start(**options)


@seird.command()
@click.argument("cfg", type=PATH)
@effort
@num_steps
@run_options
def fit(effort: str, **options: Any) -> int:
    """Fit a config's priors to its data, and forecast."""
    return _start(**options, study=("fit", effort))


@seird.command()
@click.argument("cfg", type=PATH)
@effort
@num_steps
@run_options
def sensitivity(effort: str, **options: Any) -> int:
    """Say how much each prior matters to each outcome."""
    return _start(**options, study=("sensitivity", effort))


@seird.command()
@click.argument("cfg", type=PATH)
@effort
@num_steps
@run_options
def optimise(effort: str, **options: Any) -> int:
    """Search for the choices that best meet a config's goal."""
    return _start(**options, study=("optimise", effort))


seird.add_command(
    click.Command("optimize", None, optimise.callback, optimise.params, optimise.help, hidden=True)
)


@seird.command()
@click.argument("cfg", type=PATH)
@click.option("--at", metavar="DATE,DATE,…", help="The dates on which to forecast.")
@click.option("--from", "first", metavar="DATE", help="Or else the first of them,")
@click.option("--to", "last", metavar="DATE", help="the last,")
@click.option("--every", metavar="DAYS", help="and the days between them [default: 7].")
@click.option("--ahead", default="4", metavar="N", help="The rows to forecast [default: 4].")
@effort
@run_options
def backtest(
    cfg: Path,
    at: str | None,
    first: str | None,
    last: str | None,
    every: str | None,
    ahead: str,
    effort: str,
    **options: Any,
) -> int:
    """Forecast from what was known on earlier dates, and score that."""
    (flags := _Flags(**options)).prepare_plots()
    from seird.cli import backtesting
    from seird.inference.backtest import Backtesting
    from seird.inference.backtest_arguments import check_arguments, list_moments
    from seird.plan.request import read_request
    from seird.progress import showing_progress
    from seird.runner.executors.choosing import executor_for

    arguments = check_arguments(list_moments(at, first, last, every), ahead, effort)
    with executor_for(flags.workers, flags.scheduler) as executor:
        with showing_progress("Checking the config", quiet=flags.quiet, logged=True) as meter:
            request = read_request(cfg, _overrides(flags.model, flags.settings, flags.seed))
            work = Backtesting.check(request, arguments, executor, meter.update)
        if flags.plots_cfg:
            drawing.check(flags.plots_cfg, request.model.name)
        with work.in_new_folder(flags.out, command_line(*sys.argv[1:])):
            return backtesting.see_through(work, *flags.showing)


@seird.command()
@run_folder
@workers
@scheduler
@plots_cfg
@no_plot
@quiet
def resume(run: Path, **options: Any) -> int:
    """Finish a run, a fit or a back-test that was interrupted."""
    from seird.cli import running
    from seird.inference.study import study_of
    from seird.runner.executors.choosing import executor_for
    from seird.runner.resuming import resumed
    from seird.storage.folder import read_manifest

    manifest = read_manifest(run)
    (flags := _Flags(**options)).prepare_plots()
    if flags.plots_cfg:
        drawing.check(flags.plots_cfg, manifest.model)
    with executor_for(flags.workers, flags.scheduler) as executor:
        if manifest.backtest:
            from seird.cli import backtesting
            from seird.inference.backtest import Backtesting

            with Backtesting.resumed(run, executor) as work:
                return backtesting.see_through(work, *flags.showing)
        study = study_of(*manifest.study) if manifest.study else None
        with resumed(run, executor, other_draws=bool(study and study.brings_draws)) as ensemble:
            return running.see_through(ensemble, study, *flags.showing)


@seird.command()
@run_folder
@plots_cfg
@click.option("--only", multiple=True, metavar="NAME", help="Only these plots; * is a wildcard.")
@click.option("-o", "--out", type=PATH, metavar="DIR", help="Where to [default: RUN/plots].")
@workers
def plot(run: Path, only: tuple[str, ...], **options: Any) -> int:
    """Draw a run's plots again, or others."""
    from seird.cli import printing

    result = drawing.draw(run, only=list(only) or None, **options)
    printing.show(*(str(path) for paths in result.drawn.values() for path in paths))
    return 1 if result.failed else 0


@seird.command()
@click.argument("name", metavar="[MODEL or EXAMPLE]", default="SEIRD")
@click.option("-o", "--out", type=PATH, metavar="FILE", help="A new file [default: print it].")
@click.option("--list", "listing", is_flag=True, help="List the models and the examples.")
def init(name: str, out: Path | None, listing: bool) -> None:
    """Give a commented config to start from."""
    from seird.cli import printing
    from seird.plan import starters

    if listing:
        printing.show(*printing.columns(list(starters.descriptions().items())))
    elif out:
        starters.write(name, out)
        command = command_line(starters.command_for(out), out)
        printing.show(f"Wrote {out}. Run it with: {command}")
    else:
        with data_output() as output:
            output.write(starters.starter(name).encode())


@seird.command()
@click.argument("cfg", type=PATH)
@num_steps
@model
@settings
@seed
@num_seeds
def check(cfg: Path, **flags: Any) -> None:
    """Check a config, and say who it simulates and what it will need."""
    from seird.cli import printing, running
    from seird.inference.study import study_of
    from seird.machine import capacity
    from seird.plan.starters import command_for
    from seird.runner.ensemble import warn_of_small_disk

    study = study_of("optimise", 1) if command_for(cfg) == "optimise" else None
    plan = running.make_plan(cfg, _overrides(**flags), capacity().memory, False, study)
    warn_of_small_disk(plan, Path())
    printing.show(f"{cfg} is valid.", *printing.needs(plan))


@seird.command()
@run_folder
@click.argument("dataset", default="densities")
@click.option(
    "-o",
    "--out",
    type=PATH,
    metavar="FILE",
    help="A new .csv, .csv.gz or .nc file [default: print CSV].",
)
@click.option("--target", metavar="NAME", help="For `hub`: what the hub calls the series.")
@click.option("--series", metavar="NAME", help="For `hub`: the series, if there are several.")
@click.option("--location", metavar="CODE", help="For `hub`: the place, if there are no regions.")
def export(run: Path, dataset: str, out: Path | None, **hub: str | None) -> None:
    """Write a dataset as a tidy CSV table, or as NetCDF.

    The dataset `hub` is the forecasts of a fit or a back-test, in the layout of the hubverse.
    """
    from seird.analysis import export as exporting
    from seird.analysis.forecasts import as_hub_table
    from seird.cli.findings import unless_failed

    if dataset == "hub" and not hub["target"]:
        raise click.UsageError('`hub` needs a --target, as in --target "wk inc flu hosp"')
    if dataset != "hub" and (given := [name for name, value in hub.items() if value]):
        raise click.UsageError(f"--{given[0]} is for the dataset `hub`")
    loaded = load(run)
    if dataset in ("forecast", "quantiles", "hub"):
        unless_failed(loaded, "forecast")
    if dataset in ("forecast", "predicted"):
        exporting.mention_sums(loaded)
    what = as_hub_table(loaded, **hub) if dataset == "hub" else dataset
    if out:
        exporting.export(loaded, what, out)
    else:
        with data_output() as output:
            exporting.write_csv(loaded, what, output)


@seird.command()
@run_folder
@click.option("--cost", metavar="OUTCOME", help="What is spent [default: cost].")
@click.option("--per", metavar="OUTCOME", help="Give the extra cost for each of these averted.")
def compare(run: Path, cost: str | None, per: str | None) -> None:
    """Say how much each scenario changes the outcomes, or what it costs for each one averted."""
    from seird.cli import findings, printing

    loaded = findings.unless_failed(load(run), "comparison")
    if cost or per:
        printing.show(*findings.cost_effectiveness(loaded, cost or "cost", per))
    else:
        printing.show(*printing.comparison(loaded))


@seird.command()
@run_folder
@click.option("-o", "--out", type=PATH, metavar="FILE", help="Where to [default: RUN/report.html].")
def report(run: Path, out: Path | None) -> None:
    """Write one HTML file with the results, to hand on."""
    from seird.cli import printing

    printing.show(str(drawing.report(run, out)))
