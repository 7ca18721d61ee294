# The report's rules for any model. Its own file adds to these. The words for parameters and kinds
# are in the model's legend.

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

lethal: []            # Keys that must all be other than 0 for the disease to kill.
on_r0: ""             # A sentence that follows the one on R0.

# Parameters that are told unless they are 0. `{share}` is the value in per cent, `{span}` the mean
# time to an event of that rate, and `{unit}` a step. With null, it is "<its words> is <value>".
background: {}

# Where people meet. They complete "70% …".
settings: {home: at home, school: at school, work: at work, community: in the community}

# A sentence for each block that acts when it is `enabled`. For one that acts on some people at each
# of its `at_times`, it is the key with their number, and what they `are`.
blocks: {}

# A picture is left out unless one of these counters has counted anything.
pictures_need: {}

# By the name of a default plot. One with null is left out, as others show the same.
captions:
  epidemic: null
  prevalence.mv: null
  densities: The share of the people in each state over time.
  densities.mv: The share of the people in each state over time, over all runs.
  outcomes.mv: Some outcomes at each of the swept values.
  CA: The grid over time.
  CA_snapshot: The grid at the end of the run.
  phase_diagram_facet_grid/SI: null
  phase_diagram_facet_grid/SE: null
  phase_diagram_facet_grid/EI: null
  node_groups: The share of each group that is in each state, over time.
  ages_and_settings: How old the infected were, and where they caught it.
  testing: Tests, positive results and people in isolation over time.
  town: The town’s ages, households and contacts, as they were built.

# Default plots that get a section, in this order, each with a `caption`. One that the run's folder
# lacks is drawn for the report, if it `needs` an attribute and the run has that.
featured: {}
