"""Settings, `local_scale`, testing and tracing as the manual states them, person by person."""

import numpy as np

from tests.reference.network import FREE, TWINS, PlainNetwork

INFECTIOUS = ("I_pre", "I_sym", "I_asym", "Q_pre", "Q_sym", "Q_asym")


class PlainTown(PlainNetwork):
    """`G` is `{"layers": {setting: adjacency matrix}}`, and both blocks are written out."""

    def __init__(self, arguments, seed=0):
        self.layers = {name: np.array(each) for name, each in arguments["G"]["layers"].items()}
        super().__init__(arguments | {"G": sum(self.layers.values())}, seed)
        self.mean_degree = self["G"].sum() / self.size
        self.scale(arguments.get("settings", {}))
        self.results, self.calls, self.referred = [], [], set()
        self.known_until = np.zeros(self.size)
        self.tests = self.positives = 0

    def scale(self, factors):
        self.open = {name: each * factors.get(name, 1) for name, each in self.layers.items()}
        self.given["G"] = sum(self.open.values())
        self.given["G_Q"] = self.open.get("home")

    def _terms(self, graph, beta, delta):
        scale = self.given.get("local_scale", "mean_degree")
        terms = super()._terms(graph, beta, delta)
        if scale == "own_degree":
            return terms
        undivided = terms * self[graph].sum(axis=1)[:, None]
        return undivided / self.mean_degree if scale == "mean_degree" else undivided

    def happens(self, chance):
        return self.random.random() < chance

    def isolate(self, node):
        self.X[node] = TWINS.get(self.X[node], self.X[node])
        if self.X[node] in FREE:
            self.isolated[node] = self.t

    def follow_up(self):
        testing, tracing = self.given["testing"], self.given["tracing"]
        found = set()
        for _, node, positive in [each for each in self.results if each[0] == self.t]:
            if positive:
                self.positives += 1
                self.known_until[node] = self.t + self["isolation_time"][node]
                self.positive[node] |= self.X[node] not in ("S", "Q_S")
                if self.happens(testing["isolate"]):
                    self.isolate(node)
                for name, layer in self.open.items():
                    reach = tracing["reach"].get(name, 0)
                    found |= {other for other in np.flatnonzero(layer[node]) if self.happens(reach)}
        self.results = [each for each in self.results if each[0] > self.t]
        self.calls += [(self.t + tracing["delay"], node) for node in found]
        for node in {node for due, node in self.calls if due == self.t}:
            if self.happens(tracing["isolate"]):
                self.isolate(node)
            if tracing["test"]:
                self.referred.add(node)
        self.calls = [each for each in self.calls if each[0] > self.t]

    def take_tests(self):
        testing, queue = self.given["testing"], []
        waiting = {node for _, node, _ in self.results}
        for node, state in enumerate(self.X):
            ill, traced = state in ("I_sym", "Q_sym"), node in self.referred
            asks = traced or self.happens(testing["symptomatic" if ill else "random"])
            may = state not in ("H", "F") and node not in waiting
            if asks and may and self.known_until[node] <= self.t:
                queue.append((0 if ill else 1 if traced else 2, self.random.random(), node))
        self.referred = set()
        for _, _, node in sorted(queue)[: testing["capacity"]]:
            infectious = self.X[node] in INFECTIOUS
            chance = testing["sensitivity"] if infectious else 1 - testing["specificity"]
            self.results.append((self.t + testing["delay"], node, self.happens(chance)))
            self.tests += 1

    def step(self):
        self.run(round(self.t) + 1)
        self.follow_up()
        self.take_tests()
        self.follow_up()
