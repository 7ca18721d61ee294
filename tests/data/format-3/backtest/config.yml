model: Compartments
num_steps: 18
population: 100000
stochastic: false
start_date: '2026-12-01'
R0: !prior [1, 6]
varying:
  transmissibility:
    drift: 0.1
data:
  cases:
    matches:
      indicator: new_infections
    values:
      '2026-12-02': 4
      '2026-12-03': 5
      '2026-12-04': 7
      '2026-12-05': 9
      '2026-12-06': 12
      '2026-12-07': 13
      '2026-12-08': 18
      '2026-12-09': 22
      '2026-12-10': 30
      '2026-12-11': 35
      '2026-12-12': 44
      '2026-12-13': 58
      '2026-12-14': 66
      '2026-12-15': 85
