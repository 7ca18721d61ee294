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

variants:
  based_on: .creator.pyplot
  module: seird_plots.models.compartments.variants
  plot_func: variants
  needs_attrs: [num_variants]
  select: {infections: run/infections_by_variant}
  x: time

traits:
  based_on: .creator.pyplot
  module: seird_plots.models.compartments.traits
  plot_func: traits
  needs_attrs: [num_traits]
  select: {population: run/population}
  x: time

.regions:
  based_on: .creator.pyplot
  module: seird_plots.models.compartments.regions
  needs_attrs: [num_regions]
  needs_indicators: [prevalence]
  select: {indicators: run/regional_indicators}

region_curves:
  based_on: [.regions, .hlpr.limits.y.from_zero]
  plot_func: region_curves
  x: time

region_prevalence:
  based_on: .regions
  plot_func: region_prevalence
  x: time

region_map:
  based_on: .regions
  plot_func: region_map
  needs_datasets: [region_x]
  select: {totals: run/indicators, x: run/region_x, y: run/region_y}
  style: {usual_figsize: [8, 5.6]}
