"""Users' models on a grid and on a graph, which have nothing but what the manual asks for."""

import pydantic

import seird

WELL, ILL, OVER = range(3)


def spread(model, ill_neighbors):
    ill, luck = model.kind == ILL, model.random().random(model.kind.shape)
    caught = (model.kind == WELL) & (luck > (1 - model.params.p_spread) ** ill_neighbors(ill))
    model.kind[ill & (luck < 0.2)] = OVER
    model.kind[caught] = ILL


class Blight(seird.GridModel):
    kinds = ("well", "ill", "over")

    class Parameters(seird.GridModel.Parameters):
        p_spread: seird.Probability = pydantic.Field(0.3, description="For each ill neighbour")
        wind: float = pydantic.Field(-2.0, ge=-5, le=5, alias="from")
        fails_at: seird.Count = 1000

    def __init__(self, params, seed, threads):
        super().__init__(params, seed, threads)
        self.kind[2, 5] = self.kind[9, 3:6] = ILL

    def step(self):
        if self.time == self.params.fails_at:
            raise ZeroDivisionError("no more")
        spread(self, self.cells.count_neighbors)


class Rumour(seird.NetworkModel):
    kinds = ("well", "ill", "over")
    outcomes = seird.Outcomes(prevalence=("ill",))

    class Parameters(seird.NetworkModel.Parameters):
        p_spread: seird.Probability = 0.3

    def __init__(self, params, seed, threads):
        super().__init__(params, seed, threads)
        self.kind[::20] = ILL

    def step(self):
        spread(self, self.nodes.count_neighbors)
