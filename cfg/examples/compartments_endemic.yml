# Measles before vaccines: births refill the susceptible, and the seasons bring a wave every other year.
model: Compartments
title: Measles before vaccines
start_date: 1950-01-01
end_date: 1970-01-01
write_every: 7

population: 5000000
compartments: [S, E, I, R]
initial: {E: 0.02%, I: 0.02%, R: 94%}
parameters:
  beta: 1
  latent: 8
  infectious: 5
  turnover: 2%        # Births and deaths, per person and year.
  abroad: 0.01%       # The susceptible who catch it elsewhere, per year.
transitions:
  - {to: S, rate: turnover / 365}
  - {from: S, to: E, rate: beta, by: I}
  - {from: S, to: E, rate: abroad / 365}
  - {from: E, to: I, rate: 1 / latent}
  - {from: I, to: R, rate: 1 / infectious}
  - {from: [S, E, I, R], rate: turnover / 365}
R0: 17

varying:
  transmissibility: {season: 0.1, peak: 1950-01-15}
