"""A model whose outcomes a test dictates, so that each figure in a report is known beforehand."""

import numpy as np
from pydantic import Field

import seird


class Scripted(seird.Model):
    """Of 1,000 people, `ill` are contagious at each time. All cases and deaths come in step 1."""

    kinds = ("well", "ill", "dead")
    labels = ("cases", "deaths")
    outcomes = seird.Outcomes(("ill",), ("cases",), ("deaths",), living=("well", "ill"))

    class Parameters(seird.Parameters):
        cases: int = 400
        deaths: int = 100
        noise: int = 0  # The seeds 0, 1 and 2 have so many deaths fewer, as many, and more.
        ill: list[int] = Field(default=[10, 180, 90, 0])

    def __init__(self, params, seed, threads):
        super().__init__(params, seed, threads)
        self.steps, self.toll = 0, params.deaths + params.noise * (seed - 1)

    def step(self):
        self.steps += 1
        self.counts[:] = self.params.cases, self.toll

    def population(self):
        ill, dead = self.params.ill[self.steps], self.counts[1]
        return np.array([1000 - ill - dead, ill, dead])


def scripted(seeds=3, out=None, **config):
    config = {"model": Scripted, "num_steps": 3, "seed": 0} | config
    return seird.run(config, out=out, num_seeds=seeds, workers=1)
