# Bases for plots of towns, in either model on a graph. Each draws a single run or a whole sweep.

ages_and_settings:
  based_on: .creator.pyplot
  module: seird_plots.models.network.towns
  plot_func: ages_and_settings
  select: {densities: run/densities}

testing:
  based_on: .creator.pyplot
  module: seird_plots.models.network.towns
  plot_func: testing
  select: {data: run/indicators}
  x: time

town:
  based_on: .creator.pyplot
  module: seird_plots.models.network.portrait
  plot_func: town
  select: {densities: run/densities}
