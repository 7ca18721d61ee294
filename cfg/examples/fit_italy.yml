# Italy's first wave of COVID-19, fitted to hospital numbers and deaths. For `seird fit`.
# The figures are from the Dipartimento della Protezione Civile (pcm-dpc/COVID-19, CC BY 4.0).
# The model and the ways of reopening are for teaching: there are no regions, ages or care homes.
model: Compartments
title: Italy in the spring of 2020
start_date: 2020-02-15
end_date: 2020-07-31
population: 60000000
stochastic: false       # Among so many, chance matters less than all that is unknown.

compartments: [S, E, I, H, F, R, D]     # H: in hospital. F: fatally ill.
initial:
  E: !prior {distribution: loguniform, low: 1000, high: 200000, name: first cases}
parameters:
  latent: 4
  infectious: 4
  fatal: 1%             # Assumed: these data cannot tell many mild cases from few severe ones.
  severe: !prior [0.01, 0.1]
  stay: !prior {distribution: lognormal, mean: 15, cv: 0.5}
  dying: !prior {distribution: lognormal, mean: 8, cv: 0.4}
transitions:
  - {from: S, to: E, rate: 1, by: I}
  - {from: E, to: I, rate: 1 / latent}
  - {from: I, to: H, rate: severe / infectious}
  - {from: I, to: F, rate: fatal / infectious}
  - {from: I, to: R, rate: (1 - severe - fatal) / infectious}
  - {from: H, to: R, rate: 1 / stay}
  - {from: F, to: D, rate: 1 / dying}
hospital: H
dead: D
R0: !prior [1.5, 6]

interventions:
  lockdown:
    at: !prior {low: 2020-03-05, high: 2020-03-25, name: lockdown bites}
    scale:
      transmissibility: !prior {low: 0.05, high: 0.8, name: lockdown factor}

scenarios:
  stay closed: {}
  reopen at once:
    interventions:
      reopening: {at: 2020-05-04, scale: {transmissibility: 2}}
  reopen in stages:
    interventions:
      work: {at: 2020-05-04, scale: {transmissibility: 1.2}}
      shops: {at: 2020-06-03, scale: {transmissibility: 1.2}}

# The last two weeks are held out, to see how good the forecast is.
data:
  hospital:
    matches: {indicator: hospital}
    to: 2020-04-19
    cumulative: false
    values: {
      2020-03-01: 779, 2020-03-02: 908, 2020-03-03: 1263, 2020-03-04: 1641,
      2020-03-05: 2141, 2020-03-06: 2856, 2020-03-07: 3218, 2020-03-08: 4207,
      2020-03-09: 5049, 2020-03-10: 5915, 2020-03-11: 6866, 2020-03-12: 7803,
      2020-03-13: 8754, 2020-03-14: 9890, 2020-03-15: 11335, 2020-03-16: 12876,
      2020-03-17: 14954, 2020-03-18: 16620, 2020-03-19: 18255, 2020-03-20: 18675,
      2020-03-21: 20565, 2020-03-22: 22855, 2020-03-23: 23896, 2020-03-24: 25333,
      2020-03-25: 26601, 2020-03-26: 28365, 2020-03-27: 29761, 2020-03-28: 30532,
      2020-03-29: 31292, 2020-03-30: 31776, 2020-03-31: 32215, 2020-04-01: 32438,
      2020-04-02: 32593, 2020-04-03: 32809, 2020-04-04: 33004, 2020-04-05: 32926,
      2020-04-06: 32874, 2020-04-07: 32510, 2020-04-08: 32178, 2020-04-09: 32004,
      2020-04-10: 31739, 2020-04-11: 31525, 2020-04-12: 31190, 2020-04-13: 31283,
      2020-04-14: 31197, 2020-04-15: 30722, 2020-04-16: 29829, 2020-04-17: 28598,
      2020-04-18: 27740, 2020-04-19: 27668, 2020-04-20: 27479, 2020-04-21: 26605,
      2020-04-22: 26189, 2020-04-23: 25138, 2020-04-24: 24241, 2020-04-25: 23635,
      2020-04-26: 23381, 2020-04-27: 22309, 2020-04-28: 21586, 2020-04-29: 21005,
      2020-04-30: 19843, 2020-05-01: 19147, 2020-05-02: 18896, 2020-05-03: 18743,
    }
  deaths:
    matches: {indicator: new_deaths}
    to: 2020-04-19
    cumulative: true
    values: {
      2020-03-01: 34, 2020-03-02: 52, 2020-03-03: 79, 2020-03-04: 107,
      2020-03-05: 148, 2020-03-06: 197, 2020-03-07: 233, 2020-03-08: 366,
      2020-03-09: 463, 2020-03-10: 631, 2020-03-11: 827, 2020-03-12: 1016,
      2020-03-13: 1266, 2020-03-14: 1441, 2020-03-15: 1809, 2020-03-16: 2158,
      2020-03-17: 2503, 2020-03-18: 2978, 2020-03-19: 3405, 2020-03-20: 4032,
      2020-03-21: 4825, 2020-03-22: 5476, 2020-03-23: 6077, 2020-03-24: 6820,
      2020-03-25: 7503, 2020-03-26: 8165, 2020-03-27: 9134, 2020-03-28: 10023,
      2020-03-29: 10779, 2020-03-30: 11591, 2020-03-31: 12428, 2020-04-01: 13155,
      2020-04-02: 13915, 2020-04-03: 14681, 2020-04-04: 15362, 2020-04-05: 15887,
      2020-04-06: 16523, 2020-04-07: 17127, 2020-04-08: 17669, 2020-04-09: 18279,
      2020-04-10: 18849, 2020-04-11: 19468, 2020-04-12: 19899, 2020-04-13: 20465,
      2020-04-14: 21067, 2020-04-15: 21645, 2020-04-16: 22170, 2020-04-17: 22745,
      2020-04-18: 23227, 2020-04-19: 23660, 2020-04-20: 24114, 2020-04-21: 24648,
      2020-04-22: 25085, 2020-04-23: 25549, 2020-04-24: 25969, 2020-04-25: 26384,
      2020-04-26: 26644, 2020-04-27: 26977, 2020-04-28: 27359, 2020-04-29: 27682,
      2020-04-30: 27967, 2020-05-01: 28236, 2020-05-02: 28710, 2020-05-03: 28884,
    }
