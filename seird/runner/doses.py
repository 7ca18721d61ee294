"""Giving doses: of an all-or-nothing vaccine, or by moving people `from` a name `to` another."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from seird.config.interventions import Vaccination
from seird.models.capabilities import NO_POOL, Pools
from seird.plan.groups import Scope, people_among, people_named, strata_among
from seird.plan.spec import UniverseSpec

_BEYOND_CHANCE = 5  # Standard deviations.
ROUNDING = 1e-9
_LEAST_DOSE = 1e-3  # Where people are not whole, a campaign gives no smaller part of a dose.
_WAITING, _SERVED, _OTHERS = range(3)

Random = Callable[[], np.random.Generator]  # Most steps need none, and one takes time to make.


class Given(NamedTuple):
    """The doses that a campaign gave in one step."""

    by_copy: np.ndarray
    by_stratum: np.ndarray
    useful: float = 0.0  # Those that went to people who could be infected.
    unserved: float = 0.0  # People whom its goal counts on, but who are not in `from`.


class Coverage:
    """An all-or-nothing vaccine. It follows the coverage of strata, and not of persons."""

    def __init__(self, model: Any, settings: UniverseSpec) -> None:
        self._model, self._census = model, settings.census
        self._is_living = settings.vocabulary.is_living
        self._coverage = np.zeros(self._census.num_strata)
        self._protection = np.zeros(self._census.num_strata)  # The sum of efficacy times coverage.
        self._promised = self._protection.copy()  # The same with the doses of this step.
        self.doses = 0.0

    def living(self) -> np.ndarray:
        """The living in each stratum."""
        if len(self._coverage) > 1:
            return self._model.living_by_stratum()
        return np.array([np.asarray(self._model.population())[self._is_living].sum()], float)

    def list_groups(self, campaign: Vaccination, scope: Scope) -> list[list[np.ndarray]]:
        """For each copy of a campaign, the strata of each group."""
        copy_of, groups = scope.by_stratum(self._census), strata_among(self._census, campaign.among)
        return [[g[copy_of[g] == copy] for g in groups] for copy in range(scope.num_copies)]

    def give(
        self,
        campaign: Vaccination,
        groups: list[list[np.ndarray]],
        doses: np.ndarray,
        living: np.ndarray,
    ) -> Given:
        """Serve one group after the other. Within a group, all the unvaccinated are alike."""
        before, by_copy = self._coverage.copy(), np.zeros(len(doses))
        for copy, left in enumerate(doses.tolist()):
            for strata in groups[copy]:
                if left <= 0:
                    break
                waiting = 1 - self._coverage[strata]
                unvaccinated = float((living[strata] * waiting).sum())
                refusing = (1 - campaign.up_to) * float(living[strata].sum())
                if (given := min(left, unvaccinated - refusing)) > ROUNDING:
                    rise = waiting * (given / unvaccinated)
                    self._coverage[strata] += rise
                    self._promised[strata] += campaign.efficacy * rise
                    self.doses += given
                    by_copy[copy] += given
                    left -= given
        return Given(by_copy, (self._coverage - before) * living)

    def protect(self, random: Random) -> np.ndarray:
        """Make the doses of this step act. Returns the share of each stratum's that could.

        Waning, births and travel can leave more people susceptible than earlier doses allow for.
        The doses then spread over all of these, or else one would protect several.
        """
        before, self._protection = self._protection, self._promised.copy()
        open_share, found = 1 - before, np.full(len(before), np.nan)
        if (unprotected := self._model.unprotected_by_stratum()) is not None:
            living = np.maximum(self.living(), ROUNDING)
            found = unprotected / living
            noise = _BEYOND_CHANCE * np.sqrt(np.maximum(before * open_share, 0) / living)
            open_share = np.where(found > open_share + noise + ROUNDING, found, open_share)
        if (rise := self._protection - before).any():
            chances = np.divide(rise, open_share, out=np.zeros_like(rise), where=open_share > 0)
            self._model.protect_people(np.where(chances > 1 - ROUNDING, 1, chances), random())
        return np.minimum(found / np.maximum(open_share, ROUNDING), 1)

    def save(self) -> dict[str, np.ndarray]:
        """Its state, for a snapshot."""
        shares = {"coverage": self._coverage.copy(), "protection": self._protection.copy()}
        return shares | {"doses": np.array(self.doses)}

    def restore(self, state: Mapping[str, np.ndarray]) -> None:
        """Take up what `save` gave."""
        self._coverage[:], self._protection[:] = state["coverage"], state["protection"]
        self._promised[:], self.doses = self._protection, float(state["doses"])


class Rollout:
    """A campaign with `from` and `to`, whose doses the model's own state records."""

    def __init__(
        self, model: Any, settings: UniverseSpec, campaign: Vaccination, scope: Scope
    ) -> None:
        self._model, self._campaign = model, campaign
        census, vocabulary = settings.census, settings.vocabulary
        kinds, living = vocabulary.kinds, vocabulary.is_living
        self._copy_of = scope.by_stratum(census).repeat(len(kinds))  # By (stratum, kind), flat.
        to = str(campaign.to)
        values = next((values for values in census.traits.values() if to in values), [to])
        waiting = people_named(census, kinds, living, campaign.sources or [])
        served = people_named(census, kinds, living, list(values[values.index(to) :]))
        status = np.where(waiting, _WAITING, np.where(served, _SERVED, _OTHERS)).ravel()
        inside = (self._copy_of != NO_POOL).reshape(-1, len(kinds)) & living
        groups = [np.flatnonzero(g & inside) for g in people_among(census, kinds, campaign.among)]
        self._waiting = [group[status[group] == _WAITING] for group in groups]
        # In the order of their bins, one `reduceat` sums the members by status, group and copy.
        members, self._shape = np.concatenate(groups), (3, len(groups), scope.num_copies)
        group_of = np.arange(len(groups)).repeat(list(map(len, groups)))
        bins = np.ravel_multi_index(
            (status[members], group_of, self._copy_of[members]), self._shape
        )
        order = np.argsort(bins, kind="stable")
        self._members = members[order]
        self._bins, self._starts = np.unique(bins[order], return_index=True)
        self._at_risk = np.isin(kinds, model.list_at_risk(settings.params)) * 1.0
        self._whole = np.asarray(model.counts).dtype.kind != "f"

    def _find_room(self, people: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By (group, copy): who is missing from the goal, and how many can be served."""
        counts = np.zeros(self._shape)
        counts.put(self._bins, np.add.reduceat(people.take(self._members), self._starts))
        missing = np.maximum(self._campaign.up_to * counts.sum(axis=0) - counts[_SERVED], 0)
        room = np.minimum(missing, counts[_WAITING])
        return missing, np.floor(room + ROUNDING) if self._whole else room * (room > _LEAST_DOSE)

    def give(self, doses: np.ndarray, random: Random) -> Given:
        """Serve one group after the other, each up to the goal, with people drawn uniformly."""
        people = self._model.population_by_stratum()
        missing, room = self._find_room(people)
        if not np.minimum(doses, room).any():
            return Given(np.zeros(len(doses)), np.zeros(len(people)), 0.0, missing.sum())
        reached, left = np.zeros(people.shape), doses
        for group, waiting in enumerate(self._waiting):
            if not left.any():
                break
            if (given := np.minimum(left, room[group])).any():
                pool_of, before = np.full(people.size, NO_POOL), people.take(waiting)
                pool_of[waiting] = self._copy_of[waiting]
                pools = Pools(pool_of.reshape(people.shape), given)
                self._model.move_people(pools, self._campaign.to, random())
                people, left = self._model.population_by_stratum(), left - given
                reached.ravel()[waiting] += before - people.take(waiting)
                missing, room = self._find_room(people)
        by_stratum, useful = reached @ np.ones(len(self._at_risk)), (reached @ self._at_risk).sum()
        return Given(doses - left, by_stratum, useful, missing.sum())
