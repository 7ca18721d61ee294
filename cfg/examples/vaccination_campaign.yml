# What does it change to vaccinate 1% of the people a day, from day 30 on?
model: ExtSEIRS
title: Vaccinating 1% a day from day 30
start_date: 2026-10-01
end_date: 2027-07-31
R0: 2
initE: 20
h: 5%                   # Of those with symptoms go to hospital,
eta: 0.2                # after five days,
f: 20%                  # and this share of them dies
mu_H: 0.1
scenarios:
  baseline: {}
  vaccinating:
    interventions:
      campaign: {at: 30, vaccinate: {per_step: 1%, up_to: 70%, efficacy: 80%}}
