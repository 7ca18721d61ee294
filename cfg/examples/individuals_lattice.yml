# Waves on a lattice: immunity fades behind each front, and makes room for the next.
title: Waves on a lattice
model: Individuals
num_steps: 250
G: {generator: lattice, resolution: 150}

compartments: [S, E, I, R]
initial: {I: 3}
parameters: {beta: 0.25, immunity: 40}
transitions:
  - {from: S, to: E, rate: beta, by: I}
  - {from: E, to: I, rate: 1 / 2}
  - {from: I, to: R, rate: 1 / 4}
  - {from: R, to: S, rate: 1 / immunity}
stages: {I: 3, R: 12}
