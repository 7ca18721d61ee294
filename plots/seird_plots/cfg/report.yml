# The report's words for any model. Its own file adds to these.

unit: step            # With a `start_date` it is a day.
whole: all people     # What densities are shares of.
chance: null          # A key of the config which, if false, leaves no randomness in a run.

# By dotted key. The value of "the chance …" or "the share …" is given in per cent.
# `settings.*: contact in “*”` stands for each key of that block.
parameters:
  transmissibility: transmission
  R0: R0
  num_steps: the length of the run
  start_date: the first day
  end_date: the last day

# The keys of an intervention, where they are swept. "of “campaign”" follows.
measures:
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

kinds: {}             # They complete "2% of all people are …".

# A sentence for each block that acts when it is `enabled`. Its keys fill the braces.
blocks: {}

# A picture is left out unless one of these counters has counted anything.
pictures_need: {}
