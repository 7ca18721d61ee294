"""The interventions that act on people and not on parameters: `expose` and `vaccinate`."""

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from seird.config.interventions import Exposure, Vaccination
from seird.config.run_keys import RunKeys
from seird.kernels.random import generator
from seird.plan.groups import strata_among
from seird.plan.settings import Settings

# A model's own generators have two numbers beside the seed, and these have three.
_EXPOSURE, _VACCINATION = range(2)
_BEYOND_CHANCE = 5  # Standard deviations.


class Campaigns:
    """Brings in cases and gives doses. It follows the coverage of strata, not of persons."""

    def __init__(self, model: Any, settings: Settings) -> None:
        """The plan has checked that the model, or its particles, can do what is asked."""
        self._model, self._is_living = model, settings.vocabulary.is_living
        self._census = census = settings.census
        self._coverage = np.zeros(census.num_strata)
        self._protection = np.zeros(census.num_strata)  # The sum of efficacy times coverage.
        self.doses = 0.0
        self.last_exposure = np.zeros_like(model.counts)  # What it added to the counters.
        self.follow(settings.run)

    def follow(self, run: RunKeys) -> None:
        """Take these interventions. The doses given so far stay."""
        self._entries, census = run.interventions, self._census
        # By name, so that scenarios share the draws of an intervention that they share.
        self._streams = [zlib.crc32(name.encode()) for name in run.intervention_names]
        blocks = [block for entry in self._entries for block in (entry.expose, entry.vaccinate)]
        self._groups = {id(block): strata_among(census, block.among) for block in blocks if block}

    def act(self, time: int, since: Mapping[int, int]) -> None:
        """`since` says when each intervention in force began."""
        before = self._protection.copy()
        for index in sorted(since):
            entry = self._entries[index]
            if entry.expose and (entry.expose.per_step or since[index] == time):
                rng = generator(self._model.seed, time, _EXPOSURE, self._streams[index])
                self._expose(entry.expose, rng)
            if entry.vaccinate:
                self._vaccinate(entry.vaccinate, time)
        if (rise := self._protection - before).any():
            rng = generator(self._model.seed, time, _VACCINATION, 0)
            self._model.protect_people(self._chances(rise, self._open_share(before)), rng)

    @staticmethod
    def _chances(rise: np.ndarray, among: np.ndarray) -> np.ndarray:
        chances = np.divide(rise, among, out=np.zeros_like(rise), where=among > 0)
        return np.where(chances > 1 - 1e-9, 1, chances)

    def _open_share(self, protection: np.ndarray) -> np.ndarray:
        """The share of each stratum that a dose may still go to and protect.

        Waning, births and travel can leave more people susceptible than earlier doses allow for.
        The doses then spread over all of these, or else one would protect several.
        """
        if (unprotected := self._model.unprotected_by_stratum()) is None:
            return 1 - protection
        living = np.maximum(self._living(), 1e-9)
        found = unprotected / living
        noise = _BEYOND_CHANCE * np.sqrt(np.maximum(protection * (1 - protection), 0) / living)
        return np.where(found > 1 - protection + noise + 1e-9, found, 1 - protection)

    def _living(self) -> np.ndarray:
        several = len(self._coverage) > 1
        if several:
            return self._model.living_by_stratum()
        return np.array([np.asarray(self._model.population())[self._is_living].sum()], float)

    def _expose(self, exposure: Exposure, rng: np.random.Generator) -> None:
        strata = np.zeros(len(self._coverage), bool)
        strata[np.concatenate(self._groups[id(exposure)])] = True
        number = exposure.people if exposure.per_step is None else rng.poisson(exposure.per_step)
        if number:
            before = np.array(self._model.counts)
            self._model.expose_people(int(number), strata, rng)
            self.last_exposure = self._model.counts - before

    def _vaccinate(self, campaign: Vaccination, time: int) -> None:
        """Serve one group after the other. Within a group, all the unvaccinated are alike."""
        living = self._living()
        left = campaign.doses(time, float(living.sum()))
        for strata in self._groups[id(campaign)]:
            waiting = 1 - self._coverage[strata]
            unvaccinated = float((living[strata] * waiting).sum())
            given = min(left, unvaccinated - (1 - campaign.up_to) * float(living[strata].sum()))
            if given > 1e-9:
                rise = waiting * (given / unvaccinated)
                self._coverage[strata] += rise
                self._protection[strata] += campaign.efficacy * rise
                self.doses += given
                left -= given
            if left <= 0:
                return

    def save(self) -> dict[str, np.ndarray]:
        shares = {"coverage": self._coverage.copy(), "protection": self._protection.copy()}
        return shares | {"doses": np.array(self.doses)}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        self._coverage[:], self._protection[:] = state["coverage"], state["protection"]
        self.doses = float(state["doses"])


def campaigns_for(model: Any, settings: Settings) -> Campaigns | None:
    """None if no intervention exposes or vaccinates."""
    acts = any(entry.expose or entry.vaccinate for entry in settings.run.interventions)
    return Campaigns(model, settings) if acts else None
