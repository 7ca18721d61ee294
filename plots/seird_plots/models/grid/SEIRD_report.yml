# The report's rules for the grid model, beside those of report.yml.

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
