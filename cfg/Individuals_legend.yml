# The words and colours for the model of individuals, beside those of legend.yml.

borrows: [ExtSEIRS, Compartments]

parameters:
  G.school_size: the size of schools
  G.resolution: the cells a side
  symptomatic: the stage with symptoms
  detectable: the stage that tests positive
  tracing.only: the compartment, or value of a trait, of those contacts who are asked to isolate

shares:
  isolation_contacts: the share of contacts that remain in isolation
  isolation_contacts.*: the share of contacts that remain in isolation in the setting “*”

live:
  first: [transmissibility, variants.*.transmissibility, variants.*.escape*, settings, parameters]
  hidden: [G]
  named_by: {settings: setting}
  shown_with: {store_Xseries: true}
