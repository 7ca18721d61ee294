# How many hospital beds an outbreak fills on a network of 10,000 people, and how many die.
model: ExtSEIRS
title: The hospital beds that an outbreak fills
num_steps: 200

p: 0.2                  # A fifth of all contacts are with strangers
a: 0.25                 # A quarter of the infected have no symptoms
h: 0.1                  # A tenth of the others go to hospital,
eta: 0.0909             # after 11 days on average
gamma_H: 0.0455         # They stay for 22 days,
f: 0.1                  # and a tenth of them die
mu_H: 0.0455
initE: 100

# Those with many contacts are exposed more. In this graph they are the first nodes.
delta_pairwise_mode: infectee
node_groups:
  well connected: !listgen [0, 500]
  poorly connected: !listgen [9500, 10000]
