# Bases for plots of the city model.

population:
  based_on: [.creator.universe, .plot.curves]
  select:
    data:
      path: population
      transform: [{.sum: [!dag_prev , city], kwargs: {min_count: 1}}]
  hue: kind
  hide: [susceptible]
  helpers:
    set_labels: {x: Day, y: People}
    set_scales: {y: log}
    set_limits: {y: [0.8, ~]}

city_curves:
  based_on: [.creator.universe, .plot.curves, .hlpr.limits.y.from_zero]
  select: {data: population}
  hue: kind
  col: city
  sharey: false
  helpers:
    set_labels: {x: Day, y: People}

city_prevalence:
  based_on: .creator.universe
  module: seird_plots.models.cities.prevalence
  plot_func: city_prevalence
  select: {population: population}
  x: time

city_graph:
  based_on: .creator.universe
  module: seird_plots.models.cities.graph
  plot_func: city_graph
  select: {population: population, rates: migration_rates}
  style: {usual_figsize: [8, 5.6]}
