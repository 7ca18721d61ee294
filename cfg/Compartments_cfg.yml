# The declared model's defaults: a plain SEIR. Rates are per person and step.
model: Compartments
num_steps: 200
population: 100000      # With `ages`, `country` or `regions`, it is their sum unless you give it
stochastic: true        # false: the mean-field equations

# --- The disease. A config with `compartments` of its own gets nothing from this part.
compartments: [S, E, I, R]      # Everybody starts in the first, but for those in `initial`
initial: {I: 10}                # People, or a share such as 1%; also `by_age` and `by_region`
parameters:                     # Each is a number, or by age: {by_age: {0: 0.1, 65: 0.3}}
  beta: 0.5                     # Infections by one case in a step, for each contact a step
  latent: 3                     # Steps until a case is contagious, on average
  infectious: 5                 # Steps for which a case stays contagious
transitions:                    # With `by`, an infection. Without `from`, births; without `to`, leaving
  - {from: S, to: E, rate: beta, by: I}
  - {from: E, to: I, rate: 1 / latent}
  - {from: I, to: R, rate: 1 / infectious}
stages: {}              # {E: 3} makes the stays in E more alike, with the same mean
dead: null              # The compartments of those who have died
hospital: null          # The compartments of those in hospital
immune: R               # Where `vaccinate` takes people
recovered: R            # Whom a variant's `escape` can infect again

variants: {}            # {wild: {}, new: {transmissibility: 1.5, escape: 30%, parameters: {latent: 2}}}
traits: {}              # {vaccine: [none, one dose]}. Then a value may be {by_vaccine: {none: 1, one dose: 0.3}}
transmissibility: 1     # A factor on all infection

# --- Ages and contacts. Without contacts all mix evenly, with one contact a step.
country: null           # Its ages, and its contacts at home, school, work and in the community
ages: null              # People or shares by lower edge, as {0: 3000, 20: 5000, 65: 2000}, or a table
contacts: null          # For each setting a matrix, or its file. Row a, column b: the contacts
                        # a step of one person in band a with people in band b
age_bands: null         # The lower edges to simulate. null: those of inline ages, else 0, 10, ... 80
settings: {}            # A factor for each setting, by default 1

# --- Regions. With them, a value may be {by_region: {North: 2, default: 1}}.
regions: null           # People by name, as {North: 3000, South: 5000}; a table; or `provinces`
commuting: null         # Who has contacts in another region: rows like [North, South, 200], a matrix
                        # or their file; or {gravity: 5%}

compression: 3          # Of the output, from 0 (none) to 9
