# Bases for plots of the network model.

_modules: [seird_plots.models.network.operations]
_optional: [group_population, kind]

densities:
  based_on: densities
  helpers:
    set_labels: {y: Share of all nodes}

infections:
  based_on: [.creator.universe, .plot.curves, .hlpr.limits.y.from_zero]
  select:
    data: {path: densities, transform: [ExtSEIRS.infected, ExtSEIRS.occupied]}
  hue: kind
  stacked: true
  helpers:
    set_labels: {y: "Infected, as a share of all nodes"}

hospital:
  based_on: [.creator.universe, .plot.curves, .hlpr.limits.y.from_zero]
  select:
    data: {path: population, transform: [ExtSEIRS.hospital]}
  hue: kind
  helpers:
    set_labels: {y: People}

node_groups:
  based_on: [.creator.universe, .plot.curves, .hlpr.limits.y.from_zero]
  select:
    data: {path: group_population, transform: [ExtSEIRS.shares, ExtSEIRS.occupied]}
  hue: kind
  col: group
  helpers:
    set_labels: {y: Share of the group}
