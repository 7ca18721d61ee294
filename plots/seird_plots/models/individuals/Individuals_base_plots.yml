# Bases for plots of the model of individuals, beside those of Compartments and of towns.

_modules: [seird_plots.models.network.operations]
_optional: [group_population, kind]

node_groups:
  based_on: [.creator.universe, .plot.curves, .hlpr.limits.y.from_zero]
  select:
    data: {path: group_population, transform: [ExtSEIRS.shares]}
  hue: kind
  col: group
  helpers:
    set_labels: {y: Share of the group}
