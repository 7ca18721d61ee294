# A source along the bottom edge sends a wave of infection up through scattered obstacles.
title: A wave from a source along one edge
num_steps: 250

space:
  periodic: false

cell_manager:
  cell_params:
    p_susceptible: 0.55

p_exposed: 0.
p_susceptible: 0.002          # births make up for the deaths once the wave has passed

inert_cells:
  enabled: true
  p_seed: 0.005

infection_source:
  enabled: true
  boundary: bottom
