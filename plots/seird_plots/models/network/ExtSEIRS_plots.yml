# The default plots of the network model, beside those of plots.yml.

infections: {based_on: infections}
hospital: {based_on: hospital}
node_groups: {based_on: node_groups}
ages_and_settings: {based_on: ages_and_settings}
testing: {based_on: testing}
town: {based_on: town}

# --- Sweeps ----------------------------------------------------------------------------------

densities.mv:
  based_on: [.creator.multiverse, .plot.curves, .hlpr.limits.y.from_zero]
  select_and_combine:
    fields: {densities: densities}
  transform:
    - {ExtSEIRS.occupied: !dag_tag densities, tag: data}
  hue: kind
  helpers:
    set_labels: {y: Share of all nodes}

hospital.mv:
  based_on: [.creator.multiverse, .plot.curves, .hlpr.limits.y.from_zero]
  select_and_combine:
    fields: {population: population}
  transform:
    - {ExtSEIRS.hospital: !dag_tag population, tag: data}
  hue: kind
  helpers:
    set_labels: {y: People}

phase_diagram_facet_grid/SI: {based_on: phase_diagram_facet_grid, x: S, y: &I [I_pre, I_sym, I_asym]}
phase_diagram_facet_grid/SE: {based_on: phase_diagram_facet_grid, x: S, y: E}
phase_diagram_facet_grid/EI: {based_on: phase_diagram_facet_grid, x: E, y: *I}
