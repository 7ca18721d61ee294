# The report's rules for any model. Its own file adds to these. The words for parameters and kinds
# are in the model's legend.

chance: null          # A key of the config which, if false, leaves no randomness in a run.
declared: false       # Whether the config declares the disease, with variants, traits and regions.

# The keys of an intervention, where they are swept. "of “campaign”" follows.
intervention_keys:
  at: the start
  for: the duration
  until: the end
  when.above: the threshold
  when.below: the threshold
  until.above: the threshold for the end
  until.below: the threshold for the end
  expose: the number of cases
  expose.people: the number of cases
  expose.per_step: the rate of cases
  expose.variant: the variant
  expose.into: the infection
  vaccinate.per_step: the pace
  vaccinate.up_to: the coverage
  vaccinate.efficacy: the efficacy
  vaccinate.among: the groups
  vaccinate.from: the recipients
  vaccinate.to: the result
  vaccinate.stock: the stock
  in: the regions

# A sentence for each block that acts when it is `enabled`. Its keys fill the braces.
blocks: {}

# A picture is left out unless one of these counters has counted anything.
pictures_need: {}

# Default plots that get a section, in this order, each with a `caption`. One that the run's folder
# lacks is drawn for the report, if it `needs` an attribute and the run has that.
featured: {}
