# Rt now and the next four weeks, from daily cases. For `seird fit` and `seird backtest`.
# The figures are from Italy's Dipartimento della Protezione Civile (pcm-dpc/COVID-19, CC BY 4.0).
model: Compartments
title: Daily cases, Rt and a forecast
stochastic: false
population: 2000000000  # So many that they never run out: the drift stands for immunity too.
window: {back: 182, ahead: 28, lead: 28}    # Days: to fit, to forecast, and before the data.

compartments: [S, E, I, R]
parameters: {latent: 3, infectious: 3}      # Days. Rt depends on these, and a forecast hardly does.
transitions:
  - {from: S, to: E, rate: 1, by: I}
  - {from: E, to: I, rate: 1 / latent}
  - {from: I, to: R, rate: 1 / infectious}
initial:
  E: !prior {distribution: loguniform, low: 1, high: 10000000, name: first cases}
# The level to which the drift fades. Rt seldom stays far from 1 for months.
R0: !prior {distribution: lognormal, mean: 1, cv: 0.25}
varying:
  transmissibility:
    drift: !prior {distribution: lognormal, mean: 0.1, cv: 0.6}
    fades: 60

data:
  cases:
    # For your own, put `file: cases.csv` and `column: NAME` in place of `values`.
    matches: {indicator: new_infections}
    reported: 30%                 # Assumed: cases alone cannot tell this share.
    delay: {mean: 6, sd: 3}       # Days from infection to the report.
    weekday: true
    values: {
      2020-09-14: 1008, 2020-09-15: 1229, 2020-09-16: 1452, 2020-09-17: 1585, 2020-09-18: 1907,
      2020-09-19: 1638, 2020-09-20: 1587, 2020-09-21: 1350, 2020-09-22: 1392, 2020-09-23: 1640,
      2020-09-24: 1786, 2020-09-25: 1912, 2020-09-26: 1869, 2020-09-27: 1766, 2020-09-28: 1494,
      2020-09-29: 1648, 2020-09-30: 1851, 2020-10-01: 2548, 2020-10-02: 2499, 2020-10-03: 2844,
      2020-10-04: 2578, 2020-10-05: 2257, 2020-10-06: 2677, 2020-10-07: 3678, 2020-10-08: 4458,
      2020-10-09: 5372, 2020-10-10: 5724, 2020-10-11: 5456, 2020-10-12: 4619, 2020-10-13: 5901,
      2020-10-14: 7332, 2020-10-15: 8804, 2020-10-16: 10010, 2020-10-17: 10925, 2020-10-18: 11705,
      2020-10-19: 9338, 2020-10-20: 10874, 2020-10-21: 15199, 2020-10-22: 16079, 2020-10-23: 19143,
      2020-10-24: 19644, 2020-10-25: 21273, 2020-10-26: 17012, 2020-10-27: 21994, 2020-10-28: 24991,
      2020-10-29: 26831, 2020-10-30: 31084, 2020-10-31: 31758, 2020-11-01: 29907, 2020-11-02: 22253,
      2020-11-03: 28244, 2020-11-04: 30550, 2020-11-05: 34505, 2020-11-06: 37809, 2020-11-07: 39811,
      2020-11-08: 32616, 2020-11-09: 25271, 2020-11-10: 35098, 2020-11-11: 32961, 2020-11-12: 37978,
      2020-11-13: 40902, 2020-11-14: 37255, 2020-11-15: 33979, 2020-11-16: 27354, 2020-11-17: 32191,
      2020-11-18: 34282, 2020-11-19: 36176, 2020-11-20: 37242, 2020-11-21: 34767, 2020-11-22: 28337,
    }
