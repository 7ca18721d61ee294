# Bases for plots of the declared model. Each draws a single run or a whole sweep.

_optional: [contacts]

diagram:
  based_on: .creator.pyplot
  module: seird_plots.models.compartments.diagram
  plot_func: diagram
  select: {densities: run/densities}

compartments:
  based_on: [.creator.pyplot, .hlpr.limits.y.from_zero]
  module: seird_plots.models.compartments.people
  plot_func: compartments
  select: {population: run/population}
  x: time

infections_by_age:
  based_on: [.creator.pyplot, .hlpr.limits.y.from_zero]
  module: seird_plots.models.compartments.ages
  plot_func: infections_by_age
  needs_attrs: [num_age_bands]
  select: {infections: run/infections_by_age, population: run/population}
  x: time

contact_matrices:
  based_on: .creator.pyplot
  module: seird_plots.models.compartments.ages
  plot_func: contact_matrices
  needs_attrs: [num_age_bands, num_settings]
  select: {densities: run/densities}
