# The defaults within the optional blocks of the models on a graph, for a config that has them.
testing:
  symptomatic: 0.0      # The chance in a step that someone with symptoms asks for a test
  random: 0.0           # The chance in a step that someone without symptoms is tested
  capacity: null        # Tests a step. null: no limit
  sensitivity: 0.85     # The chance of a positive result for the infectious
  specificity: 1.0      # The chance of a negative result for all others
  delay: 1              # Steps to the result
  isolate: 1.0          # The share of positives who isolate
tracing:
  reach: 0.0            # The share of a positive's contacts that are found; or {home: 1, work: 0.5}
  delay: 2              # Steps from the result until they are reached
  isolate: 1.0          # The share of them who isolate
  test: true            # Whether they ask for a test
