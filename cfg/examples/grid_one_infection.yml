# One infection spreads as a ring through a dense population.
title: One infection in a dense population
num_steps: 120

cell_manager:
  cell_params:
    p_susceptible: 0.6

p_exposed: 0.                 # nobody is exposed without a contact
p_lose_immunity: 0.

exposure_control:
  enabled: true
  num_additional_exposures: 1
  at_times: [0]
