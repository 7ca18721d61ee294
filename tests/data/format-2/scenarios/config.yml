model: Compartments
num_seeds: 1
num_steps: 6
transmissibility: !sweep
  values: [1, 2]
scenarios:
  as is: {}
  masks:
    transmissibility: 0.5
seed: 42
write_start: 0
write_every: 1
compression: 3
population: 100000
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
stochastic: true
country: null
ages: null
age_bands: null
contacts: null
settings: {}
