# The report's rules for the grid model, beside those of report.yml.

lethal: [p_deceased]
on_r0: Later cases infect fewer, as they share their neighbours with those who infected them.

background:
  p_exposed: each {unit}, {share} of the susceptible are infected from outside
  p_lose_immunity: immunity wanes, after {span} on average, so people can be infected again
  p_susceptible: people are born on empty cells
  p_empty: people die of other causes, after {span} on average
  p_move_randomly: people move to a neighbouring cell once in {span} on average
  move_away_from_infected: people move away from the ill

captions:
  densities: &densities >-
    The share of all cells that is of each kind. The dead are cleared away after a day, so the curve
    of the deceased has the deaths of one day, and not their total.
  densities.mv: *densities
  transitions/smoothed: How many people are infected, fall ill, recover or die each day.
  transitions/combined: null
  transitions/raw: null
  movement: How many people move each day.
  phase_diagram/SI: The ill against the susceptible, as shares of all cells, coloured by time.
  phase_diagram/SE: null
  phase_diagram/EI: null
  age_distribution/final: The days that people have lived, at the end of the run.
  age_distribution/time_series: The days that people have lived, over time.
  age_distribution/deceased: The days that people had lived when they died of the disease.
  CA_age: The days that each person has lived, over time.
  CA_age_snapshot: The days that each person has lived, at the end of the run.
  clusters: Groups of neighbouring people over time, each in a colour. The colours repeat.
  clusters_snapshot: Groups of neighbouring people at the end, each in a colour. The colours repeat.
  CA_and_clusters: The grid over time, and beside it the groups of neighbouring people.

blocks:
  exposure_control: {people: num_additional_exposures, are: infected from outside}
  immunity_control: {people: num_additional_immunities, are: vaccinated}
  transmission_control: how readily some people pass the disease on changes at set times
  inert_cells: barriers block the way
  infection_source: some places are a lasting source of infection

# Where nobody is born, all are as old as the run.
pictures_need:
  age_distribution/*: [empty_to_susceptible]
  age_distribution/deceased*: [infected_to_deceased]
  CA_age*: [empty_to_susceptible]
  movement*: [move_away_from_infected]  # Random moves alone give a level line.
  phase_diagram*: [exposed_to_infected]
