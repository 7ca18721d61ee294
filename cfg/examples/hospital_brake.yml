# What if contacts are cut by 60% whenever the hospital has 20 patients?
model: ExtSEIRS
title: A brake when the hospital fills
start_date: 2026-10-01
end_date: 2028-09-30
R0: 2.5
initE: 20
h: 5%                   # Of those with symptoms go to hospital,
eta: 0.2                # after five days,
f: 20%                  # and this share of them dies
mu_H: 0.1
scenarios:
  baseline: {}
  braking:
    interventions:
      fewer contacts:
        when: {indicator: hospital, above: 19}
        until: {indicator: hospital, below: 5}
        scale: {transmissibility: 0.4}
