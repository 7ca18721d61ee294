# Transmission is seasonal, and immunity wanes: a wave comes every winter.
model: ExtSEIRS
title: A wave every winter
start_date: 2026-07-01
end_date: 2030-06-30
R0: 1.4
xi: 0.005               # Immunity lasts 200 days, on average
varying:
  transmissibility: {season: 30%, peak: 2027-01-15}
interventions:
  travellers: {at: 0, expose: {per_step: 0.3}}
