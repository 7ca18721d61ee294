model: Compartments
num_draws: 2
title: Influenza in a boarding school
start_date: '1978-01-21'
num_steps: 21
population: 763
stochastic: false
compartments: [S, I, R]
initial:
  I: 1
parameters:
  beta: !prior
    distribution: normal
    mean: 2
    sd: 1
    low: 0
  gamma: !prior
    distribution: normal
    mean: 0.4
    sd: 0.5
    low: 0
transitions:
- from: S
  to: I
  rate: beta
  by:
    I: 1.0
- from: I
  to: R
  rate: gamma
data:
  in bed:
    matches:
      kind: [I]
    values:
      '1978-01-22': 3
      '1978-01-23': 8
      '1978-01-24': 26
      '1978-01-25': 76
      '1978-01-26': 225
      '1978-01-27': 298
      '1978-01-28': 258
      '1978-01-29': 233
      '1978-01-30': 189
      '1978-01-31': 128
      '1978-02-01': 68
      '1978-02-02': 29
      '1978-02-03': 14
      '1978-02-04': 4
    dispersion: !prior
      distribution: exponential
      mean: 0.2
    reported: 1.0
    weekday: false
write_start: 0
write_every: 1
compression: 3
stages: {}
dead: null
hospital: null
immune: null
transmissibility: 1.0
country: null
ages: null
age_bands: null
contacts: null
settings: {}
