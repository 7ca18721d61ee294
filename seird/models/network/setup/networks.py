"""The two graphs of a run: who meets whom, and who does in isolation."""

from seird.models.network.parameters import NetworkParameters
from seird.models.on_graph.networks import Networks
from seird.space.graphs.graph import Graph
from seird.space.graphs.layers import HOME
from seird.space.graphs.specs import GraphSpec, Recipe, resolved, settings_of


class NetworkPair(Networks):
    """G and G_Q, and what divides the exposure along their edges."""

    def _specs(self, params: NetworkParameters) -> dict[str, GraphSpec]:
        """The graphs' specs. In G, `of: G` is the first G, and in G_Q it is the current one."""
        specs = {"G": resolved(params.G, self.first.spec)}
        return specs if params.G_Q is None else specs | {"G_Q": resolved(params.G_Q, specs["G"])}

    def check(self, params: NetworkParameters) -> None:
        """Refuse nodes and settings that the first G lacks. It generates no graph."""
        self.check_keys(params.settings, params.tracing)
        for name, spec in self._specs(params).items():
            self.check_graph(name, spec, params.population_seed)

    def graphs(self, params: NetworkParameters) -> dict[str, Graph | None]:
        """G and G_Q with their settings scaled. G_Q defaults to the setting `home`, if any."""
        seed, specs, factors = params.population_seed, self._specs(params), params.settings
        graphs = {name: self.scaled(Recipe(spec, seed), factors) for name, spec in specs.items()}
        if "G_Q" not in graphs and HOME in self.settings:
            source = Recipe(specs["G"], seed) if HOME in settings_of(specs["G"]) else self.first
            at_home = dict.fromkeys(self.settings, 0.0) | {HOME: factors.get(HOME, 1.0)}
            graphs["G_Q"] = self.scaled(source, at_home)
        return {"G_Q": None, **graphs}

    def local_scale(self, params: NetworkParameters) -> str:
        """The `local_scale` in force. Its default depends on whether G has settings."""
        return params.local_scale or ("mean_degree" if self.settings else "own_degree")

    def divisor(self, params: NetworkParameters) -> float:
        """What exposure by neighbours is divided by. 0 stands for each node's own degree."""
        if (scale := self.local_scale(params)) == "mean_degree":
            return float(self.first_graph().degrees.mean()) or 1.0
        return float(scale == "none")
