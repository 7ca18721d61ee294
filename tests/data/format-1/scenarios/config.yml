model: CitySIR
num_seeds: 2
num_steps: 6
Ns: [40, 60]
Is: [2, 2]
infection_period: 3
scenarios:
  as is: {}
  deadly:
    death_rate: 1
seed: 42
write_start: 0
write_every: 1
compression: 3
cities: null
names: null
C: null
x: null
y: null
population_seed: 0
migration_rates: null
max_travel_rate: 0.01
transmission: quota
beta_und: null
beta_det: null
detection_time: 14
reinfection_probability: 0.05
