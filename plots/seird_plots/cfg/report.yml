# The report's rules for any model. Its own file adds to these. The words for parameters and kinds
# are in the model's legend.

chance: null          # A key of the config which, if false, leaves no randomness in a run.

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
  vaccinate.per_step: the pace
  vaccinate.up_to: the coverage
  vaccinate.efficacy: the efficacy

# A sentence for each block that acts when it is `enabled`. Its keys fill the braces.
blocks: {}

# A picture is left out unless one of these counters has counted anything.
pictures_need: {}
