# Measles reaches a school where half are vaccinated. Quarantine for the unvaccinated contacts alone
# does nearly as much as quarantine for all, and costs far fewer days at home.
title: Measles in a half-vaccinated school
model: Individuals
num_steps: 400
num_seeds: 40
G: {generator: town, n: 20000, country: Germany}

compartments: [S, E, prodrome, rash, R]
traits:
  vaccine: [unvaccinated, vaccinated]
initial:
  vaccinated: {by_group: {school 1: 50%, default: 95%}}
transitions:
  - {from: S, to: E, rate: {by_vaccine: {unvaccinated: 1, vaccinated: 0.005}}, by: [prodrome, rash]}
  - {from: E, to: prodrome, rate: 1 / 10}
  - {from: prodrome, to: rash, rate: 1 / 4}
  - {from: rash, to: R, rate: 1 / 4}
stages: {E: 10, prodrome: 4, rash: 4}
R0: 12

interventions:
  first cases: {at: 0, expose: {people: 3, among: school 1}}

symptomatic: rash
testing: {symptomatic: 0.7, sensitivity: 0.95}
tracing: {reach: {home: 1, school: 1, work: 0.8, community: 0.3}, delay: 1, test: false}
isolation_time: 21

scenarios:
  cases isolate:
    tracing: {reach: 0}
  unvaccinated contacts too:
    tracing: {only: unvaccinated}
  all contacts too: {}
