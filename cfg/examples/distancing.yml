# Distancing on a network from day 20 to day 100, and the wave that follows its end.
model: ExtSEIRS
title: Distancing from day 20 to day 100
num_steps: 250

# A node's exposure is the mean over its neighbours, so fewer contacts alone change little:
# the measure also lowers the share of strangers, and how well the disease is passed on.
G: &everyday {generator: barabasi_albert, n: 10000, m: 9}
p: 0.5
beta: 0.45
initE: 100

checkpoints:
  t: [20, 100]
  G: [{generator: thinned, of: G, keep: 0.2}, *everyday]
  p: [0.1, 0.5]
  beta: [0.15, 0.45]
