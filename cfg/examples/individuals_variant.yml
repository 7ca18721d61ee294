# The example `compartments_variant`, person by person in a town.
title: A variant meets a waning vaccine, in a town
model: Individuals
country: Portugal
G: {generator: town, n: 50000}
num_steps: 900
num_seeds: 10

compartments: [S, E, I, H, R, D]
initial: {I: 20}
recovered: R
hospital: H
dead: D
variants:
  first: {}
  second: {transmissibility: 2.2, escape: 60%}
traits:
  vaccine: [none, one dose, two doses, waned]
parameters:
  risk: {by_vaccine: {none: 1, one dose: 0.5, two doses: 0.2, waned: 0.6}}
  frailty: {by_age: {0: 0.2%, 40: 2%, 70: 12%}}
  shield: {by_vaccine: {none: 1, default: 0.25}}
transitions:
  - {from: S, to: E, rate: risk, by: I}
  - {from: E, to: I, rate: 1 / 3}
  - {from: I, to: H, rate: frailty * shield / 5}
  - {from: I, to: R, rate: (1 - frailty * shield) / 5}
  - {from: H, to: R, rate: 0.08}
  - {from: H, to: D, rate: 0.02}
  - {from: two doses, to: waned, rate: 1 / 180}
R0: 1.7

interventions:
  arrival: {at: 200, expose: {people: 20, variant: second}}
  first doses: {at: 30, vaccinate: {per_step: 0.5%, from: none, to: one dose, up_to: 80%, among: oldest first}}
  second doses: {at: 58, vaccinate: {per_step: 0.5%, from: one dose, to: two doses, up_to: 80%, among: oldest first}}
scenarios:
  two doses: {}
  with a booster:
    interventions:
      booster: {at: 220, vaccinate: {per_step: 1%, from: waned, to: two doses, stock: 20000, among: oldest first}}
