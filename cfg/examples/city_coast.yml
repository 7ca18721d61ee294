# An outbreak enters at a port and works its way inland, from town to town.
model: CitySIR
title: An outbreak works its way inland from a port
num_steps: 200
transmission: poisson

names: [Port, Dunes, Ferry, Capital, Mills, Uplands]
Ns: [40000, 8000, 15000, 120000, 25000, 6000]
Is: [10, 0, 0, 0, 0, 0]
x: [0, 0.4, 1.5, 3, 4.2, 5.4]
y: [1, 2.6, 0.2, 1.5, 0.1, 2.2]

# A row for each origin: how many of its people are in each city a day later. As many go as come,
# so the cities keep their sizes.
migration_rates:
  - [39930, 20, 40, 10, 0, 0]
  - [20, 7978, 0, 2, 0, 0]
  - [40, 0, 14930, 30, 0, 0]
  - [10, 2, 30, 119904, 50, 4]
  - [0, 0, 0, 50, 24944, 6]
  - [0, 0, 0, 4, 6, 5990]

beta_und: [0.4, 0.3, 0.3, 0.45, 0.35, 0.28]
detection_time: 6
infection_period: 14
death_rate: 0.01
reinfection_probability: 0.02
