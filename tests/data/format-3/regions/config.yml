model: Compartments
num_seeds: 1
start_date: '2026-12-29'
num_steps: 6
regions:
  file: inputs/regions.csv
  columns: null
commuting:
  flows: [[North, South, 300]]
  time_away: 0.3333333333333333
ages:
  '0': 0.8
  '65': 0.2
variants:
  old:
    transmissibility: 1.0
    escape: 0.0
    parameters: {}
  new:
    transmissibility: 1.5
    escape: 0.3
    parameters: {}
traits:
  vaccine: [none, dosed]
parameters:
  beta:
    by_vaccine:
      none: 0.5
      dosed: 0.1
  latent: 3.0
  infectious: 5.0
initial:
  I:
    by_region:
      North: 50
interventions:
  arrival:
    at: 1
    in: South
    expose:
      people: 20
      variant: new
scenarios:
  as is: {}
  doses:
    interventions:
      doses:
        at: 2
        in: North
        vaccinate:
          per_step: 100
          stock: 250
          from: none
          to: dosed
seed: 42
write_start: 0
write_every: 1
compression: 3
compartments: [S, E, I, R]
stages: {}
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
transmissibility: 1.0
population: null
stochastic: true
country: null
age_bands: null
contacts: null
settings: {}
