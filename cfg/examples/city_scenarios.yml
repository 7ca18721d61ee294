# What helps more in eight cities: closing the roads, testing sooner, or a lockdown at each wave?
model: CitySIR
title: "Eight cities: a travel ban, earlier detection, or lockdowns"
num_steps: 800          # The lockdowns draw the epidemic out for well over a year
transmission: poisson

Ns: [20000, 12000, 8000, 5000, 5000, 3000, 2000, 2000]
Is: [10, 0, 0, 0, 0, 0, 0, 0]
max_travel_rate: 0.002
beta_und: 0.35
detection_time: 6
infection_period: 14
death_rate: 0.01
reinfection_probability: 0.02

scenarios:
  baseline: {}
  travel ban:
    interventions:
      - name: no travel
        at: 10
        for: 60
        set: {max_travel_rate: 0}
  earlier detection:
    interventions:
      - name: detection after four days
        at: 20
        set: {detection_time: 4}
  lockdown:
    interventions:
      - name: stay at home
        when: {kind: infected, above: 0.05}
        until: {kind: infected, below: 0.01}
        set: {beta_und: 0.1}
