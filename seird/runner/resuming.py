"""Taking up a run that was interrupted, also one that an earlier release began."""

import contextlib
import dataclasses
from collections.abc import Iterator
from pathlib import Path

from seird.config.parser import read_config
from seird.errors import ConfigError, Key, notice
from seird.plan.fingerprint import fingerprint, keys_added
from seird.plan.plan import Plan
from seird.plan.record import recorded_config
from seird.plan.request import read_request
from seird.runner.ensemble import Ensemble, warn_of_small_disk
from seird.runner.job import Executor
from seird.storage import folder as folders
from seird.version import __version__


def _as_begun(folder: Path, plan: Plan, added: list[Key]) -> Plan:
    """The plan that the run has followed. Raises `ConfigError` if its config gives another."""
    manifest = folders.read_manifest(folder)

    def matches(plan: Plan) -> bool:
        """By today's fingerprint, or by the one that an earlier release may have given it."""
        return any(fingerprint(plan, keys) == manifest.fingerprint for keys in ((), added))

    if plan.universes.request.few_draws or plan.names() == manifest.universes:
        if matches(plan):
            return plan
        # 1.1.0 checked all draws, and so does a run that comes upon one that is refused.
        if plan.may_draw_again and matches(plan := plan.with_every_draw()):
            return plan
    since = (
        "config, inputs or seird" if manifest.seird_version != __version__ else "config or inputs"
    )
    raise ConfigError(
        f"{folder} cannot be resumed, as its {since} have changed since it began (with seird "
        f"{manifest.seird_version}). Undo the change, or run its config.yml anew"
    )


@contextlib.contextmanager
def resumed(folder: Path, executor: Executor, other_draws: bool = False) -> Iterator[Ensemble]:
    """The ensemble of a run folder. With `other_draws`, its study will bring those to run."""
    manifest = folders.read_manifest(folder)
    with folders.locked(folder):
        request = read_request(folder / folders.CONFIG_FILE, limited=False, choices=True)
        plan = Plan(dataclasses.replace(request, few_draws=other_draws), executor.memory)
        root = folder.resolve()
        names = {
            path: path.relative_to(root).as_posix() if path.is_relative_to(root) else str(path)
            for path in plan.files
        }
        stored = read_config(folder / folders.CONFIG_FILE, limited=False)
        plan = _as_begun(folder, plan, added := keys_added(recorded_config(plan, names), stored))
        ensemble = Ensemble(plan, executor, folder, names, study=manifest.study)
        if not other_draws:
            ensemble.find_finished()
        if ensemble.former_outcomes and len(ensemble.ended) < len(plan):
            notice(
                f"seird {manifest.seird_version} began this run, so all of it keeps that release's "
                "`peak_prevalence`, a share of all kinds. For today's, run its config.yml anew"
            )
        # That key came with the corrected schooling.
        if 0 < len(ensemble.ended) < len(plan) and any(key[-1] == "school_size" for key in added):
            notice(
                f"seird {manifest.seird_version} began this run, and sent other people to school. "
                "So the towns that it finished differ from the rest: run its config.yml anew"
            )
        warn_of_small_disk(plan, folder, 1 - len(ensemble.ended) / len(plan))
        yield ensemble
