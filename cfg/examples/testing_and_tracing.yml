# Tests, contact tracing and isolation on a network, with a record of who infected whom.
model: ExtSEIRS
title: Tests, tracing and isolation on a network
num_steps: 200

p: 0.2
a: 0.25
h: 0.1
eta: 0.0909
gamma_H: 0.0455
f: 0.1
mu_H: 0.0455
initE: 100

# Everyone is tested once in 50 days, and once in 5 more for each contact who is positive.
theta_E: 0.02
theta_pre: 0.02
theta_sym: 0.02
theta_asym: 0.02
phi_E: 0.2
phi_pre: 0.2
phi_sym: 0.2
phi_asym: 0.2

# A test finds few of those who are not yet infectious.
psi_E: 0.1
psi_pre: 0.75
psi_sym: 0.85
psi_asym: 0.85

# The isolated keep some of their contacts, and are more careful with them.
G_Q: {generator: thinned, of: G, keep: 0.3}
beta_Q: 0.1
q: 0.05

store_infections: true  # seird export RUN infections
