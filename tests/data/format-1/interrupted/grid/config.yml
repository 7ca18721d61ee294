model: SEIRD
num_seeds: 2
num_steps: 8
p_exposed: 0.03
write_fields: [kind]
cell_manager:
  grid:
    resolution: 10
    structure: hexagonal
  neighborhood:
    mode: hexagonal
    distance: 1
  cell_params:
    p_susceptible: 0.3
    p_immune: 0.001
    p_transmit:
      mode: value
      value:
        default: 1.0
      uniform:
        range: [0.0, 1.0]
interventions:
- at: 2
  for: 3
  set:
    p_move_randomly: 0.0
seed: 42
write_start: 0
write_every: 1
compression: 3
space:
  periodic: true
  extent: [1.0, 1.0]
rules: standard
p_random_immunity: 0.0
p_infected: 0.2
p_recovered: 0.0714
p_deceased: 0.02
p_lose_immunity: 0.01
p_empty: 0.0
p_susceptible: 0.0
p_immune: 0.001
p_transmit:
  mode: value
  value:
    default: 1.0
  uniform:
    range: [0.0, 1.0]
p_move_randomly: 0.2
move_away_from_infected: false
exposure_control:
  enabled: false
  num_additional_exposures: 10
  at_times: [0, 20, 40, 60, 80]
  change_p_exposed: []
immunity_control:
  enabled: false
  num_additional_immunities: 10
  at_times: [0, 20, 40, 60, 80]
  change_p_immune: []
transmission_control:
  enabled: false
  change_p_transmit: []
inert_cells:
  enabled: false
  mode: clustered_simple
  num_cells: null
  probability: null
  positions: null
  boundary: null
  num_horizontal: null
  num_vertical: null
  permeability:
    horizontal: 0.0
    vertical: 0.0
  gate_width:
    horizontal: 0
    vertical: 0
  p_seed: 0.02
  p_attach: 0.1
  num_passes: 5
  file: null
infection_source:
  enabled: false
  mode: boundary
  num_cells: null
  probability: null
  positions: null
  boundary: bottom
  num_horizontal: null
  num_vertical: null
  permeability:
    horizontal: 0.0
    vertical: 0.0
  gate_width:
    horizontal: 0
    vertical: 0
  p_seed: null
  p_attach: null
  num_passes: null
  file: null
write_ca_data: true
cluster_kinds: [susceptible, exposed, infected]
