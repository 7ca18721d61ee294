# What the live view cannot tell from a model's schema and layout. A model needs no entry.
#
#   first        the sliders that come first; a block stands for the keys in it
#   hidden       keys that get no slider
#   if_given     keys that get one only if they are not null
#   named_by     blocks that take a factor for each value of a coordinate
#   shown_with   keys about output that the picture needs. They must not change a result
#   labels       what the legend calls a kind whose name would mislead
#   no_curve     kinds that are no people

SEIRD:
  first: [transmissibility, p_move_randomly, p_exposed, p_recovered, p_lose_immunity,
          move_away_from_infected]
  hidden: [exposure_control, immunity_control, transmission_control]
  shown_with: {write_ca_data: true, write_fields: [kind]}
  labels: {deceased: died in this step}
  no_curve: [empty, source, inert]

ExtSEIRS:
  first: [transmissibility, settings, p, sigma, gamma, xi]
  hidden: [G, G_Q, checkpoints]
  named_by: {settings: setting}
  shown_with: {store_Xseries: true}

CitySIR:
  first: [transmissibility, max_travel_rate, migration_rates, flows, detection_time,
          infection_period, death_rate]
  if_given: [max_travel_rate, migration_rates, flows]

Compartments:
  first: [transmissibility, settings, parameters]
  named_by: {settings: setting}
