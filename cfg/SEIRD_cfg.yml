# Agents on a grid, who catch a disease from their neighbours. Every key, with its default.
# A step is about a day, and each `p_...` is a probability per cell and step.
model: SEIRD
num_steps: 365

# `utopia` gives the behaviour of Utopia's program, where that differs from its manual.
rules: standard


# --- The grid, and how it starts -------------------------------------------------------------

space:
  periodic: true              # opposite edges meet
  extent: [1., 1.]            # width and height

cell_manager:
  grid:
    structure: hexagonal      # or square
    resolution: 128           # cells per unit of length

  neighborhood:
    mode: hexagonal           # on a square grid Moore or vonNeumann; on either, empty
    distance: 1               # how far Moore and vonNeumann reach

  cell_params:
    p_susceptible: 0.3        # a cell starts with an agent
    p_immune: 0.001           # that agent starts immune
    p_transmit:               # how readily it passes the disease on; a plain number works too
      mode: value             # the same for all, or `uniform`: each draws its own from the range
      value: {default: 1.}
      uniform: {range: [0., 1.]}


# --- The disease -----------------------------------------------------------------------------

p_exposed: 0.001              # a susceptible agent is exposed with no contact
p_random_immunity: 0.         # a contact fails: it exposes with p_transmit * (1 - this)
transmissibility: 1.          # a factor on the chance that a contact exposes, which stops at 1
p_infected: 0.2               # an exposed agent falls ill: after 5 steps on average
p_recovered: 0.0714           # an infected agent recovers, and is immune
p_deceased: 0.02              # an infected agent dies. With p_recovered, 1 at most
p_lose_immunity: 0.01         # a recovered agent is susceptible again


# --- Births, and deaths from other causes ----------------------------------------------------

p_empty: 0.                   # a living agent vanishes
p_susceptible: 0.             # an agent is born on an empty cell
p_immune: 0.001               # a newborn is immune
p_transmit:                   # a newborn's own; written as under cell_params
  mode: value
  value: {default: 1.}
  uniform: {range: [0., 1.]}


# --- Movement --------------------------------------------------------------------------------

p_move_randomly: 0.2            # an agent steps onto an empty neighbouring cell
move_away_from_infected: false  # an agent beside an infected one steps onto an empty cell


# --- Controls: measures at set times ---------------------------------------------------------
# They act at the start of the step that follows their time, in the order below.

exposure_control:
  enabled: false
  num_additional_exposures: 10      # susceptible agents to expose ...
  at_times: !listgen [0, 100, 20]   # ... at each of these times: from 0, below 100, every 20
  change_p_exposed: []              # pairs of time and new value: [[30, 0.01], [60, 0.]]

immunity_control:
  enabled: false
  num_additional_immunities: 10     # susceptible agents to vaccinate ...
  at_times: !listgen [0, 100, 20]   # ... at each of these times
  change_p_immune: []               # pairs of time and new p_immune of newborns

transmission_control:
  enabled: false
  # Give some agents another p_transmit. An entry looks like this:
  #   - {time: 20, num_cells: 50, cell_kind: susceptible, p_transmit: 0.1}
  change_p_transmit: []


# --- Barriers and sources --------------------------------------------------------------------
# Both select their cells by `mode`, each mode with its own keys:
#   sample             num_cells
#   probability        probability
#   position           positions: a list of [x, y], in the units of the extent
#   boundary           boundary: all, left, right, top or bottom. Needs `space.periodic: false`
#   lanes              num_horizontal, num_vertical; if wanted, permeability and gate_width
#   clustered_simple   p_seed, p_attach, num_passes
#   mask               file: a PNG, of which the dark pixels count, or a .npy array

inert_cells:                  # take no part, and block the way
  enabled: false
  mode: clustered_simple
  p_seed: 0.02                # a cell starts a cluster
  p_attach: 0.1               # in a pass, a cluster's cell takes in a neighbour
  num_passes: 5

infection_source:             # contagious for ever. They replace inert cells
  enabled: false
  mode: boundary
  boundary: bottom


# --- Output ----------------------------------------------------------------------------------

write_ca_data: true           # false writes densities and counts only
write_fields: [kind, age, cluster_id, exposed_time, immunity, num_recoveries]
cluster_kinds: [susceptible, exposed, infected]   # the kinds that form clusters
compression: 3                # from 0, none, to 9
