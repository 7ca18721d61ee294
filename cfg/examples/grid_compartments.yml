# Walls divide the space into 16 rooms, and the disease must find the gates between them.
title: Sixteen rooms with gates between them
num_steps: 300

space:
  periodic: false

cell_manager:
  grid: {structure: square, resolution: 96}
  cell_params:
    p_susceptible: 0.45

p_exposed: 0.

exposure_control:
  enabled: true
  num_additional_exposures: 3
  at_times: [0]

inert_cells:
  enabled: true
  mode: lanes
  num_horizontal: 3
  num_vertical: 3
  gate_width: 3
