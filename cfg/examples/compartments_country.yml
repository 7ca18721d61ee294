# A country's hospitals in a winter wave: close the schools, or vaccinate the oldest first?
model: Compartments
title: "A winter wave in Portugal: close the schools, or vaccinate"
start_date: 2026-10-01
end_date: 2028-03-31

country: Portugal     # Its ten million people by age, and their contacts.

compartments: [S, E, I, A, H, R, D, V]
initial: {I: 200}
stages: {E: 3}
parameters:
  beta: 0.02
  latent: 3
  infectious: 5
  silent: 30%         # Of all cases. They are half as contagious.
  severe: {by_age: {0: 0.2%, 45: 2%, 65: 12%}}
  fatal: {by_age: {0: 2%, 45: 8%, 65: 25%}}
  stay: 10            # Days in hospital.
transitions:
  - {from: S, to: E, rate: beta, by: {I: 1, A: 0.5}}
  - {from: E, to: I, rate: (1 - silent) / latent}
  - {from: E, to: A, rate: silent / latent}
  - {from: I, to: H, rate: severe / infectious}
  - {from: I, to: R, rate: (1 - severe) / infectious}
  - {from: A, to: R, rate: 1 / infectious}
  - {from: H, to: R, rate: (1 - fatal) / stay}
  - {from: H, to: D, rate: fatal / stay}
dead: D
hospital: H
immune: V
R0: 1.8

scenarios:
  baseline: {}
  close schools:
    interventions:
      closed:
        when: {indicator: hospital, above: 5000}
        until: {indicator: hospital, below: 200}
        scale: {settings: {school: 0}}
  vaccinate anybody:
    interventions:
      campaign:
        at: 2026-12-01
        for: 170
        vaccinate: {per_step: 50000, up_to: 85%, efficacy: 0.9}
  oldest first:
    interventions:
      campaign:
        at: 2026-12-01
        for: 170
        vaccinate: {per_step: 50000, up_to: 85%, efficacy: 0.9, among: oldest first}
