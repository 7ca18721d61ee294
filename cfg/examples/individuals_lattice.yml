# Waves on a lattice: immunity fades behind each front, and makes room for the next.
title: Waves on a lattice
model: Individuals
num_steps: 250
G: {generator: lattice, resolution: 150}

compartments: [S, E, I, R]
initial: {I: 3}
transitions:
  - {from: S, to: E, rate: 0.25, by: I}
  - {from: E, to: I, rate: 1 / 2}
  - {from: I, to: R, rate: 1 / 4}
  - {from: R, to: S, rate: 1 / 40}
stages: {I: 3, R: 12}
