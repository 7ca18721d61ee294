# One pupil brings the flu into a class of 30: it either fizzles out at once, or reaches most of them.
model: Compartments
title: Flu in a class of 30
start_date: 2027-01-11
num_steps: 60
num_seeds: 100

population: 30
compartments: [S, I, R]
initial: {I: 1}
parameters:
  beta: 0.75          # The people whom one case infects in a day, at first.
  days_ill: 4         # The days for which a case is ill.
transitions:
  - {from: S, to: I, rate: beta, by: I}
  - {from: I, to: R, rate: 1 / days_ill}
