# The report's words for the grid model, beside those of report.yml.

whole: all cells

parameters:
  p_exposed: the chance of an infection from outside
  p_random_immunity: the chance that a contact is harmless
  p_infected: the chance that an exposed person falls ill
  p_recovered: the chance to recover
  p_deceased: the chance that an ill person dies
  p_lose_immunity: the chance to lose immunity
  p_empty: the chance to die of other causes
  p_susceptible: the chance of a birth
  p_immune: the share of newborns who are immune
  p_transmit: how readily newborns pass the disease on
  p_move_randomly: the chance to move
  move_away_from_infected: avoiding the ill
  cell_manager: the population
  cell_manager.cell_params.p_susceptible: the share of cells that are inhabited
  cell_manager.cell_params.p_immune: the share who are immune at the start
  cell_manager.cell_params.p_transmit: how readily people pass the disease on
  space: the area

kinds:
  infected: ill
  deceased: dead

blocks:
  exposure_control: "{num_additional_exposures} people are infected from outside {at_times}"
  immunity_control: "{num_additional_immunities} people are vaccinated {at_times}"
  transmission_control: how readily some people pass the disease on changes at set times
  inert_cells: barriers block the way
  infection_source: some places are a lasting source of infection

# Where nobody is born, all are as old as the run.
pictures_need:
  age_distribution/*: [empty_to_susceptible]
  age_distribution/deceased*: [infected_to_deceased]
  CA_age*: [empty_to_susceptible]
  movement*: [move_randomly, move_away_from_infected]
  phase_diagram*: [exposed_to_infected]
