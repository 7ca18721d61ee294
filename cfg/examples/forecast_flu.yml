# Weekly admissions with influenza in 52 places of the US. For `seird backtest` and `seird fit`.
# It needs two files of the CDC's FluSight hub (cdcepi/FluSight-forecast-hub) beside it:
# target-data/time-series.csv, packed with gzip, and auxiliary-data/locations.csv.
model: Compartments
title: Admissions with influenza in the United States
stochastic: false
regions: {file: locations.csv, columns: {name: location}, except: {location: US}}
window: {back: 154, ahead: 28}      # Days before and after the newest row.

compartments: [S, I, R]
transitions:
  - {from: S, to: I, rate: 1, by: I}
  - {from: I, to: R, rate: 1 / 4}
  - {from: R, to: S, rate: 1 / 365}
initial:
  I: !prior {distribution: loguniform, low: 0.00001%, high: 3%, name: first cases}
# With the immunity that there is when the window opens.
R0: !prior {distribution: lognormal, mean: 1.06, cv: 0.04}
varying:
  transmissibility:
    - {drift: !prior {distribution: lognormal, mean: 0.09, cv: 0.3}, fades: 14}
    - {season: !prior {distribution: lognormal, mean: 0.1, cv: 0.25}, peak: 2023-11-01}
    # The holidays, as they show in admissions a week later.
    - points:
        2023-12-31: !prior {distribution: normal, mean: 0.88, sd: 0.04, name: holidays}
        2024-01-12: 1
      period: 365.25

data:
  admissions:
    file: time-series.csv.gz
    column: observation
    date: target_end_date
    as_of: as_of
    region: location
    except: {location: US}
    matches: {indicator: new_infections}
    reported: !prior {distribution: lognormal, mean: 0.009, cv: 0.4}
    dispersion: !prior {distribution: exponential, mean: 0.03}
