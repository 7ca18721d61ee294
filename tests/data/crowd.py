"""A user's model with every optional member. It draws nothing, so each figure has a formula."""

import numpy as np

import seird

WELL, ILL, OVER, SAFE = range(4)


class Crowd(seird.Model):
    """600 young and 400 old. A case infects `beta` of the well for one step."""

    kinds = ("well", "ill", "over", "safe")
    labels = ("caught", "brought")
    outcomes = seird.Outcomes(("ill",), ("caught", "brought"), imported=("brought",))

    class Parameters(seird.Parameters):
        beta: seird.Rate = 0.0
        transmissibility: seird.Rate = 1.0
        most: seird.Rate = 1e9

    def __init__(self, params, seed, threads):
        super().__init__(params, seed, threads)
        self.people = np.array([[600.0, 0, 0, 0], [400.0, 0, 0, 0]])
        self.counts = np.zeros(2)
        self.rate = 0.0

    @classmethod
    def take_census(cls, params):
        groups = {"young": (0,), "old": (1,)}
        return seird.Census(1000, 1000, "in a crowd", {}, 2, groups, ("young", "old"))

    @classmethod
    def reproduction_number(cls, params):
        return min(params.most, params.beta * params.transmissibility)

    def contagious_period(self):
        return 1.0

    def living_by_stratum(self):
        return self.people.sum(axis=1)

    def expose_people(self, number, strata, rng):
        well = self.people[:, WELL] * strata
        self._move(well * min(1, number / well.sum()), WELL, ILL)
        self.counts[1] += min(number, well.sum())

    def protect_people(self, chances, rng):
        self._move(self.people[:, WELL] * chances, WELL, SAFE)

    def _move(self, people, source, target):
        self.people[:, source] -= people
        self.people[:, target] += people

    def step(self):
        self.rate = self.reproduction_number(self.params)
        caught = self.people[:, WELL] * min(1, self.rate * self.people[:, ILL].sum() / 1000)
        self._move(self.people[:, ILL].copy(), ILL, OVER)
        self._move(caught, WELL, ILL)
        self.counts[0] += caught.sum()

    def population(self):
        return self.people.sum(axis=0)

    def layout(self, num_steps):
        fields = {"people": seird.Field(("group", "kind"), float), "rate": seird.Field((), float)}
        return seird.Layout(fields, {"group": ["young", "old"]})
