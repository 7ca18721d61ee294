# Who gets 20,000 doses, and when do the schools close for 30 days? For `seird optimise`.
model: Compartments
title: Doses and a school closure
start_date: 2026-10-01
num_steps: 365

country: Portugal       # Its ages and contacts,
population: 200000      # in one city.
stochastic: false       # true takes the mean over seeds, and longer.

compartments: [S, E, I, H, R, D, V]
initial: {I: 20}
parameters:
  beta: 0.02
  latent: 3
  infectious: 5
  severe: {by_age: {0: 0.2%, 45: 2%, 65: 12%}}
  fatal: {by_age: {0: 2%, 45: 8%, 65: 25%}}
  stay: 10              # Days in hospital.
transitions:
  - {from: S, to: E, rate: beta, by: I}
  - {from: E, to: I, rate: 1 / latent}
  - {from: I, to: H, rate: severe / infectious}
  - {from: I, to: R, rate: (1 - severe) / infectious}
  - {from: H, to: R, rate: (1 - fatal) / stay}
  - {from: H, to: D, rate: fatal / stay}
dead: D
hospital: H
immune: V
R0: 2

interventions:
  closure:
    at: !choose [0, 120]    # Or two dates.
    for: 30
    scale: {settings: {school: 0}}
  campaign:
    at: 10
    vaccinate:
      per_step: 1000
      stock: 20000
      among: !choose {options: [oldest first, youngest first]}

outcomes:
  life years lost: {counter: H_to_D, each: {by_age: {0: 60, 45: 28, 65: 12}}}
  cost:
    - {indicator: doses, each: 25}
    - {kind: H, each: 800}              # For each day in hospital.
    - {intervention: closure, each: 400000}

goal:
  minimise: life years lost
  keep: {peak_hospital: {below: 450}}
