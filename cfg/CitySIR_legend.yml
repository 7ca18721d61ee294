# The words and colours for the city model, beside those of legend.yml.

unit: day

parameters:
  beta_und: the number of daily contacts of an undetected case
  beta_det: the number of daily contacts of a detected case
  detection_time: the number of days until a case is detected
  infection_period: the number of days that an infection lasts
  max_travel_rate: the rate of travel
  migration_rates: travel between the cities
  flows: travel between the cities
  transmission: the rule of transmission
  C: the number of cities
  Ns: the size of the cities
  Is: the number of first cases

shares:
  death_rate: the chance that an infection ends in death
  reinfection_probability: the chance that a contact infects someone who has recovered

colors:
  susceptible: "#2f7fd0"
  infected: "#c8321e"
  recovered: "#8a9499"
  dead: black

live:
  first: [transmissibility, max_travel_rate, migration_rates, flows, detection_time,
          infection_period, death_rate]
  if_given: [max_travel_rate, migration_rates, flows]
