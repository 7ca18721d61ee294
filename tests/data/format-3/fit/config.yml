model: Compartments
num_draws: 2
packed: true
num_steps: 18
population: 100000
stochastic: false
start_date: '2026-12-01'
R0: !prior [1, 6]
varying:
  transmissibility:
    drift: 0.1
    every: 7
data:
  cases:
    matches:
      indicator: new_infections
    values:
      '2026-12-02': 4
      '2026-12-03': 5
      '2026-12-04': 7
      '2026-12-05': 9
      '2026-12-06': 12
      '2026-12-07': 13
      '2026-12-08': 18
      '2026-12-09': 22
      '2026-12-10': 30
      '2026-12-11': 35
      '2026-12-12': 44
      '2026-12-13': 58
      '2026-12-14': 66
      '2026-12-15': 85
    dispersion: !prior
      distribution: exponential
      mean: 0.2
    reported: 1.0
    weekday: false
write_start: 0
write_every: 1
compression: 3
compartments: [S, E, I, R]
initial:
  I: 10
stages: {}
parameters:
  beta: 0.5
  latent: 3.0
  infectious: 5.0
transitions:
- from: S
  to: E
  rate: beta
  by:
    I: 1.0
- from: E
  to: I
  rate: 1 / latent
- from: I
  to: R
  rate: 1 / infectious
dead: null
hospital: null
immune: R
recovered: [R]
variants: {}
traits: {}
transmissibility: 1.0
country: null
ages: null
age_bands: null
contacts: null
settings: {}
regions: null
commuting: null
