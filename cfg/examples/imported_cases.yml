# Five cases arrive at the port on day 60. When does the epidemic reach the other cities?
model: CitySIR
title: Five cases arrive on day 60
num_steps: 300
names: [Port, Capital, Hills]
Ns: [20000, 80000, 5000]
Is: 0
flows: [[Port, Capital, 200], [Capital, Port, 200], [Capital, Hills, 20], [Hills, Capital, 20]]
transmission: poisson
R0: 2.5
infection_period: 10
detection_time: 6
interventions:
  travellers: {at: 60, expose: {people: 5, among: Port}}
