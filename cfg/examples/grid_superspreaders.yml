# Few pass the disease on, until at day 60 a fifth of the people become superspreaders.
title: Superspreaders from day 60
num_steps: 200

cell_manager:
  cell_params:
    p_susceptible: 0.45
    p_transmit: 0.02

transmission_control:
  enabled: true
  change_p_transmit:
    - {time: 60, num_cells: 1500, cell_kind: susceptible, p_transmit: 1.}
