"""The universes that a run has left, as jobs for an executor."""

import contextlib
import itertools
import secrets
from collections.abc import Collection, Generator, Iterator, Mapping
from pathlib import Path

from seird.errors import ConfigError
from seird.models.people import Outcomes
from seird.models.registry import ModelReference
from seird.plan.plan import Plan
from seird.plan.universes import Point
from seird.runner.job import Done, Executor, Load, Progress
from seird.runner.recording import Recording
from seird.storage.folder import universe_folder


class RefusedDraw(Exception):
    """A draw that was not checked before the start cannot run."""


class Agenda:
    """The universes of a plan that have not ended.

    Of the seeds of a deterministic point, one is simulated, and the others get copies of its data.
    """

    def __init__(
        self,
        plan: Plan,
        names: Mapping[Path, str],
        root: Path | None,
        ended: Collection[str],
        former_outcomes: Outcomes | None,
    ) -> None:
        """The input files have the `names`, under any `root`."""
        self._plan, self._root, self._former_outcomes = plan, root, former_outcomes
        self._files = {names[path]: root / names[path] if root else path for path in plan.files}
        self._model, self._plan_id = ModelReference.to(plan.model, names), secrets.randbits(64)
        self._needs_no_job = set(ended)
        self._copies: dict[str, list[Point]] = {}  # By the name of the one that is simulated.
        for point in plan.deterministic:
            if left := list(filter(self._needs_job, plan.universes.with_each_seed(point))):
                self._copies[plan.space.name(left[0])] = left[1:]
                self._needs_no_job.update(map(plan.space.name, left[1:]))

    def _folder_of(self, name: str) -> Path | None:
        return universe_folder(self._root, name) if self._root and not self._plan.packed else None

    def _recording(self, point: Point) -> Recording:
        plan, name = self._plan, self._plan.space.name(point)
        return Recording(
            name,
            self._model,
            self._files,
            folder=self._folder_of(name),
            plan_id=self._plan_id,
            base=plan.packer.base,
            overlay=plan.overlay_at(point),
            seed=plan.universes.swept_seed(point),
            former_outcomes=self._former_outcomes,
            for_pack=self._root is not None and plan.has_pack,
        )

    def _needs_job(self, point: Point) -> bool:
        return not self._needs_no_job or self._plan.space.name(point) not in self._needs_no_job

    def _jobs(self) -> Iterator[Recording]:
        """Unchecked draws from the priors come in order, each checked in all its universes first.

        A draw that is refused moves all later ones up, so none of these may have run by then.
        """
        space = self._plan.space
        if not self._plan.may_draw_again:
            points = self._plan.universes.points_in_turn()
            yield from map(self._recording, filter(self._needs_job, points))
            return
        *others, draws = (dim.positions for dim in space.dimensions)
        for draw in draws:
            points = filter(self._needs_job, itertools.product(*others, [draw]))
            try:
                jobs = [self._recording(point) for point in points]
            except ConfigError as error:
                raise RefusedDraw from error
            yield from jobs

    def carry_out(self, executor: Executor, progress: Progress) -> Generator[Done, None, None]:
        """Run them, and give each one's end as it comes."""
        plan = self._plan
        load = Load(len(plan) - len(self._needs_no_job), plan.memory, plan.seconds)
        ending = executor.run(self._jobs(), load, progress)
        with contextlib.closing(ending):  # type: ignore[type-var]
            for done in ending:
                yield done
                for point in self._copies.get(done.name, ()):
                    yield self._recording(point).copy(done, self._folder_of(done.name), progress)
