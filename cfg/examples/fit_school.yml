# Influenza in an English boarding school in 1978: what was R0? For `seird fit`.
# The figures are from the British Medical Journal 1978, 1, 587, through the R package `outbreaks`.
model: Compartments
title: Influenza in a boarding school
start_date: 1978-01-21
num_steps: 21           # A week past the data: a forecast.
population: 763
stochastic: true        # false fits the mean-field equations, which takes less time.

compartments: [S, I, R]
initial: {I: 1}
parameters:
  beta: !prior {distribution: normal, mean: 2, sd: 1, low: 0}
  gamma: !prior {distribution: normal, mean: 0.4, sd: 0.5, low: 0}
transitions:
  - {from: S, to: I, rate: beta, by: I}
  - {from: I, to: R, rate: gamma}

data:
  in bed:
    matches: {kind: I}
    values: {
      1978-01-22: 3, 1978-01-23: 8, 1978-01-24: 26, 1978-01-25: 76, 1978-01-26: 225,
      1978-01-27: 298, 1978-01-28: 258, 1978-01-29: 233, 1978-01-30: 189, 1978-01-31: 128,
      1978-02-01: 68, 1978-02-02: 29, 1978-02-03: 14, 1978-02-04: 4,
    }
