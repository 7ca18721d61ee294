# Doses for 30% of a town, as a wave begins. Given to the oldest they save more lives, and given to
# the youngest they prevent more infections.
model: ExtSEIRS
num_steps: 500

# An invented town, with illustrative figures. Row by row, a person's contacts a day with each age.
G:
  generator: town
  n: 20000
  ages: {0: 5%, 5: 15%, 20: 30%, 45: 30%, 65: 20%}
  contacts:
    home:
      - [0.4, 0.9, 2.4, 0.3, 0.1]
      - [0.3, 1.2, 1.6, 1, 0.1]
      - [0.4, 0.8, 1.5, 0.5, 0.1]
      - [0.05, 0.5, 0.5, 1.6, 0.3]
      - [0.025, 0.075, 0.15, 0.45, 1.5]
    school:
      - [3, 0.3, 0.6, 0.3, 0]
      - [0.1, 9, 0.6, 0.6, 0]
      - [0.1, 0.3, 0.05, 0.05, 0]
      - [0.05, 0.3, 0.05, 0.05, 0]
      - [0, 0, 0, 0, 0]
    work:
      - [0, 0, 0, 0, 0]
      - [0, 0, 0, 0, 0]
      - [0, 0, 3.5, 2.8, 0.1]
      - [0, 0, 2.8, 2.6, 0.1]
      - [0, 0, 0.15, 0.15, 0]
    community: [[2.8]]      # With anybody, whatever their age.

R0: 2.5
initE: 20
h: {by_age: {0: 0.2%, 45: 3%, 65: 15%}}
eta: 0.15
f: {by_age: {0: 2%, 45: 8%, 65: 25%}}
mu_H: 0.1

scenarios:
  baseline: {}
  oldest first:
    interventions:
      campaign: {at: 0, for: 30, vaccinate: {per_step: 1%, efficacy: 0.9, among: oldest first}}
  youngest first:
    interventions:
      campaign: {at: 0, for: 30, vaccinate: {per_step: 1%, efficacy: 0.9, among: youngest first}}
