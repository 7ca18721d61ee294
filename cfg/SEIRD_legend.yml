# The words and colours for the grid model, beside those of legend.yml.

unit: day
whole: all cells

parameters:
  p_transmit: how readily newborns pass the disease on
  move_away_from_infected: avoiding the ill
  cell_manager: the population
  cell_manager.cell_params.p_transmit: how readily people pass the disease on
  space: the area

shares:
  p_exposed: the chance of an infection from outside
  p_random_immunity: the chance that a contact is harmless
  p_infected: the chance that an exposed person falls ill
  p_recovered: the chance to recover
  p_deceased: the chance that an ill person dies
  p_lose_immunity: the chance to lose immunity
  p_empty: the chance to die of other causes
  p_susceptible: the chance of a birth
  p_immune: the share of newborns who are immune
  p_move_randomly: the chance to move
  cell_manager.cell_params.p_susceptible: the share of cells that are inhabited
  cell_manager.cell_params.p_immune: the share who are immune at the start

kinds:
  infected: ill
  deceased: dead

colors:
  empty: &empty "#e6e0c8"
  susceptible: &S "#2f7fd0"
  exposed: &E "#f5b400"
  infected: &I "#c8321e"
  recovered: &R "#8a9499"
  deceased: &D black
  source: &source "#5c1a72"
  inert: &inert "#5a4a3a"
  # A transition has the colour of the kind that it leads to, as far as that tells them apart.
  empty_to_susceptible: "#9ad0f5"
  living_to_empty: "#d9cf9c"
  susceptible_to_exposed_contact: *E
  susceptible_to_exposed_random: *inert
  susceptible_to_exposed_controlled: *source
  exposed_to_infected: *I
  infected_to_recovered: *R
  infected_to_deceased: *D
  recovered_to_susceptible: *S

cycles:
  seird: [*S, *E, *I, *R, *D]
  deceased: [*D]
  ESEIRDSI: [*empty, *S, *E, *I, *R, *D, *source, *inert]  # All kinds in their order.

live:
  first: [transmissibility, p_move_randomly, p_exposed, p_recovered, p_lose_immunity,
          move_away_from_infected]
  hidden: [exposure_control, immunity_control, transmission_control]
  shown_with: {write_ca_data: true, write_fields: [kind]}
  labels: {deceased: died in this step}
  no_curve: [empty, source, inert]
