model: Compartments
num_seeds: 1
packed: true
num_steps: 30
population: 1000
stochastic: false
interventions:
  brake:
    at: !choose [0, 20]
    for: 5
    scale:
      transmissibility: 0.5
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
goal:
  minimise: total_infections
