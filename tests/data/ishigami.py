"""A model of one step, whose one outcome is the Ishigami function with noise."""

import math

import numpy as np

import seird


class Ishigami(seird.Model):
    kinds = ("level",)
    outcomes = seird.Outcomes(peaks={"height": ("level",)})

    class Parameters(seird.Parameters):
        x1: float = 0
        x2: float = 0
        x3: float = 0
        noise: seird.Rate = 1

    def __init__(self, params, seed, threads):
        super().__init__(params, seed, threads)
        self.level = 0.0

    def step(self):
        p = self.params
        value = math.sin(p.x1) * (1 + 0.1 * p.x3**4) + 7 * math.sin(p.x2) ** 2
        self.level = 100 + value + p.noise * self.random().standard_normal()

    def population(self):
        return np.array([self.level])
