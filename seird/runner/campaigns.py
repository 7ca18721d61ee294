"""The interventions that act on people and not on parameters: `expose` and `vaccinate`."""

import functools
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.config.interventions import DoseTable, Exposure, Vaccination
from seird.kernels.random import generator
from seird.models.capabilities import NO_POOL, HasDeclaredDisease, Pools
from seird.plan.groups import people_among, strata_among
from seird.plan.spec import UniverseSpec
from seird.runner.doses import ROUNDING, Coverage, Given, Rollout
from seird.runner.schedule import Since
from seird.storage.snapshots import prefixed, unprefixed

# A model's own generators have two numbers beside the seed, and these have three.
_EXPOSURE, _VACCINATION = range(2)
DOSE_COUNTS = ("offered", "given", "useful")


class Ledger:
    """One campaign's doses so far."""

    def __init__(self, campaign: Vaccination, num_copies: int) -> None:
        self._campaign = campaign
        self._offered, self.given = np.zeros((2, num_copies))
        self._useful = self._unserved = 0.0
        self._steps: list[int] = []
        self._gave: list[np.ndarray] = []  # In each of those steps, the doses of each copy.

    def supply(self, doses: np.ndarray, whole: bool) -> np.ndarray:
        """What each copy may give of a step's doses. Parts of whole doses wait for the rest."""
        before, self._offered = self._offered, self._offered + doses
        if whole:
            doses = np.floor(self._offered + 1e-9) - np.floor(before + 1e-9)
        if (stock := self._campaign.stock) is None:
            return doses
        return np.minimum(np.maximum(stock - self.given, 0), doses)

    def enter(self, time: int, given: Given) -> None:
        """Take down a step."""
        self.given = self.given + given.by_copy
        self._useful, self._unserved = self._useful + given.useful, given.unserved
        if (given.by_copy > 0).any():
            self._steps.append(time)
            self._gave.append(given.by_copy)

    @property
    def is_spent(self) -> bool:
        """Whether its stock is used up."""
        stock, crumb = self._campaign.stock, 0 if self._campaign.to else ROUNDING
        return stock is not None and bool(stock - self.given.min() <= crumb)

    def history(self, time: int) -> np.ndarray:
        """The doses that it gave, as (step up to `time`, copy)."""
        history = np.zeros((time, len(self.given)))
        history[self._steps] = np.reshape(self._gave, (-1, len(self.given)))
        return history

    def counts(self) -> tuple[float, float, float]:
        """As in `DOSE_COUNTS`. A mere pace offers no more than its goal can take."""
        campaign, given = self._campaign, self.given.sum()
        if campaign.stock is not None:
            return np.minimum(self._offered, campaign.stock).sum(), given, self._useful
        most = np.inf if isinstance(campaign.per_step, DoseTable) else given + self._unserved
        return min(self._offered.sum(), most), given, self._useful

    def save(self) -> dict[str, np.ndarray]:
        """Its state, for a snapshot."""
        return {
            "by_copy": np.array([self._offered, self.given]),
            "sums": np.array([self._useful, self._unserved]),
            "steps": np.array(self._steps, np.int64),
            "gave": np.array(self._gave, float),
        }

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up what `save` gave."""
        self._offered, self.given = state["by_copy"]
        self._useful, self._unserved = state["sums"].tolist()
        self._steps, self._gave = state["steps"].tolist(), list(state["gave"])


class Campaigns:
    """Brings in cases and gives doses."""

    def __init__(self, model: Any, settings: UniverseSpec) -> None:
        """The plan has checked that the model, or its particles, can do what is asked."""
        self._model, self._census = model, settings.census
        self._coverage = Coverage(model, settings)
        self._moved = 0.0  # The doses of campaigns with `from` and `to`.
        self.doses_by_region = np.zeros(len(self._census.regions))
        self.ledgers: dict[int, Ledger] = {}  # By intervention.
        self.last_exposure = np.zeros_like(model.counts)  # What it added to the counters.
        self._whole = np.asarray(model.counts).dtype.kind != "f"
        self.follow(settings)

    @property
    def doses(self) -> float:
        """All that have been given."""
        return self._coverage.doses + self._moved

    def follow(self, settings: UniverseSpec) -> None:
        """Take these interventions, which begin with the present ones."""
        self._settings, self._entries = settings, settings.run.interventions
        # By name, so that scenarios share the draws of an intervention that they share.
        self._streams = [zlib.crc32(name.encode()) for name in settings.run.intervention_names]
        self._copy_of = [scope.by_stratum(self._census) for scope in settings.scopes]
        self._rollouts: dict[int, Rollout] = {}
        self._groups: dict[int, list[list[np.ndarray]]] = {}
        for index, (entry, scope) in enumerate(zip(self._entries, settings.scopes, strict=True)):
            if not (campaign := entry.vaccinate):
                continue
            self.ledgers.setdefault(index, Ledger(campaign, scope.num_copies))
            if campaign.to:
                self._rollouts[index] = Rollout(self._model, settings, campaign, scope)
            else:
                self._groups[index] = self._coverage.list_groups(campaign, scope)

    def act(self, time: int, since: Since) -> None:
        """Let those that are in force act, before the step from `time`."""
        protecting: dict[int, Given] = {}
        for index in sorted(since):
            entry, starts = self._entries[index], since[index]
            if exposure := entry.expose:
                due = [copy for copy, start in starts.items() if exposure.per_step or start == time]
                self._expose(index, exposure, time, due)
            if entry.vaccinate:
                given = self._vaccinate(index, entry.vaccinate, time, list(starts))
                if index in self._rollouts or not given.by_copy.any():
                    self._enter(index, time, given)
                else:
                    protecting[index] = given
        if protecting:
            useful = self._coverage.protect(
                lambda: generator(self._model.seed, time, _VACCINATION, 0)
            )
            for index, given in protecting.items():
                self._enter(index, time, given._replace(useful=given.by_stratum @ useful))

    def _expose(self, index: int, exposure: Exposure, time: int, copies: list[int]) -> None:
        if not copies:
            return
        rng = generator(self._model.seed, time, _EXPOSURE, self._streams[index])
        numbers = np.zeros(self._settings.scopes[index].num_copies, np.int64)
        if exposure.per_step is None:
            numbers[copies] = exposure.people or 0
        else:
            numbers[copies] = rng.poisson(exposure.per_step, len(numbers))[copies]
        if not numbers.any():
            return
        before = np.array(self._model.counts)
        if issubclass(self._settings.model.cls, HasDeclaredDisease):
            groups = people_among(self._census, self._settings.vocabulary.kinds, exposure.among)
            pool_of = np.where(np.any(groups, axis=0), self._copy_of[index][:, np.newaxis], NO_POOL)
            self._model.infect(Pools(pool_of, numbers), exposure.variant, exposure.into, rng)
        else:
            strata = np.zeros(self._census.num_strata, bool)
            strata[np.concatenate(strata_among(self._census, exposure.among))] = True
            self._model.expose_people(int(numbers[0]), strata, rng)
        self.last_exposure = self._model.counts - before

    def _vaccinate(self, index: int, campaign: Vaccination, time: int, copies: list[int]) -> Given:
        living, scope = self._coverage.living(), self._settings.scopes[index]
        if scope.copy_of is None:
            people: Any = float(living.sum())
        else:
            people = scope.add_up(np.bincount(self._census.region_of, living))[copies]
        doses = np.zeros(scope.num_copies)
        doses[copies] = campaign.doses(time, people)
        doses = self.ledgers[index].supply(doses, whole=self._whole and index in self._rollouts)
        if index not in self._rollouts:
            return self._coverage.give(campaign, self._groups[index], doses, living)
        seed, stream = self._model.seed, self._streams[index]
        given = self._rollouts[index].give(
            doses, functools.cache(lambda: generator(seed, time, _VACCINATION, stream))
        )
        self._moved += float(given.by_copy.sum())
        return given

    def _enter(self, index: int, time: int, given: Given) -> None:
        self.ledgers[index].enter(time, given)
        if self._census.regions:
            self.doses_by_region += np.bincount(self._census.region_of, given.by_stratum)

    def save(self) -> dict[str, np.ndarray]:
        """Its state, for a snapshot."""
        state = {"moved": np.array(self._moved), "by_region": self.doses_by_region.copy()}
        for index, ledger in self.ledgers.items():
            state |= prefixed(f"ledger{index}", ledger.save())
        return state | self._coverage.save()

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up what `save` gave."""
        self._moved, self.doses_by_region[:] = float(state["moved"]), state["by_region"]
        for index, ledger in self.ledgers.items():
            ledger.restore(unprefixed(f"ledger{index}", state))
        self._coverage.restore(state)


def campaigns_for(model: Any, settings: UniverseSpec) -> Campaigns | None:
    """None if no intervention exposes or vaccinates."""
    acts = any(entry.expose or entry.vaccinate for entry in settings.run.interventions)
    return Campaigns(model, settings) if acts else None
