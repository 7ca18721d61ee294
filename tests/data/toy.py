"""A model whose every value is known beforehand, and which fails or dawdles on request."""

import os
import time
from typing import Literal

import numpy as np

import seird


class Toy(seird.Model):
    """Of 100 people, `rate` fall ill in each step and `cure` get well."""

    kinds = ("well", "ill")
    labels = ("fell_ill", "got_well")
    outcomes = seird.Outcomes(prevalence=("ill",), infections=("fell_ill",))

    class Parameters(seird.Parameters):
        fixed = ("width", "plan")

        rate: seird.Count = 1
        cure: seird.Count = 0
        width: seird.Count = 3
        note: str = ""
        pause: seird.Rate = 0
        fault: Literal["none", "raises", "exits", "dies"] = "none"
        table: seird.InputFile | None = None
        plan: tuple[tuple[seird.Count, seird.Count], ...] = ()

        def timed_changes(self):
            from seird.models.protocol import Change

            return [Change(time, {"rate": rate}) for time, rate in self.plan]

    def __init__(self, params, seed, threads):
        super().__init__(params, seed, threads)
        self.ill = int(seird.read_text(params.table)) if params.table else 0
        self.noise = np.zeros(params.width)

    def step(self):
        if self.params.fault == "raises":
            raise ZeroDivisionError("as requested")
        if self.params.fault == "exits":
            raise SystemExit(0)
        if self.params.fault == "dies":
            os._exit(9)
        time.sleep(self.params.pause)
        fell_ill, got_well = min(self.params.rate, 100 - self.ill), min(self.params.cure, self.ill)
        self.ill += fell_ill - got_well
        self.counts += fell_ill, got_well
        self.noise += self.random().random(self.params.width)

    def population(self):
        return np.array([100 - self.ill, self.ill])

    def layout(self, num_steps):
        return seird.Layout({"noise": seird.Field(("x",), float)}, {"x": range(self.params.width)})
