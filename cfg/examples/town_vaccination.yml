# Doses for 30% of a town, as a wave begins. Given to the oldest they save more lives, and given to
# the youngest they prevent more infections.
model: ExtSEIRS
title: Vaccinate the oldest or the youngest first
num_steps: 500

# A town with the ages and contacts of Portugal.
G: {generator: town, n: 20000, country: Portugal}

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
