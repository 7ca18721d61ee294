# An SEIR in a city of a million: the same vaccines do far more if they come six weeks sooner.
model: Compartments
title: The same vaccines, six weeks sooner
start_date: 2026-10-01
num_steps: 400

population: 1000000
compartments: [S, E, I, R, V]
initial: {I: 50}
stages: {E: 2, I: 2}
parameters: {beta: 1, latent: 4, infectious: 5}
transitions:
  - {from: S, to: E, rate: beta, by: I}
  - {from: E, to: I, rate: 1 / latent}
  - {from: I, to: R, rate: 1 / infectious}
immune: V
R0: 1.8               # Scales the infection, whatever beta is.

scenarios:
  baseline: {}
  late:
    interventions:
      campaign: {at: 84, for: 70, vaccinate: &doses {per_step: 1%, efficacy: 0.85}}
  early:
    interventions:
      campaign: {at: 42, for: 70, vaccinate: *doses}
