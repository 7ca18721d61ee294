# The defaults of the model of individuals: a plain SEIR on a random graph. Rates are per step.
model: Individuals
num_steps: 200

# --- The disease. A config with `compartments` of its own gets nothing from this part.
compartments: [S, E, I, R]      # Everybody starts in the first, but for those in `initial`
initial: {I: 10}                # People, a share, nodes such as [ann, bo]; also `by_age` and `by_group`
parameters:                     # Each is a number, or by age, by group or by a trait
  beta: 0.06                    # The rate of infection along one contact
  latent: 3                     # Steps until a case is contagious, on average
  infectious: 5                 # Steps for which a case stays contagious
transitions:                    # With `by`, an infection
  - {from: S, to: E, rate: beta, by: I}
  - {from: E, to: I, rate: 1 / latent}
  - {from: I, to: R, rate: 1 / infectious}
stages: {}              # {E: 3} makes the stays in E more alike, with the same mean
dead: null              # The compartments of those who have died
hospital: null          # The compartments of those in hospital
immune: R               # Where `vaccinate` takes people
recovered: R            # Whom a variant's `escape` can infect again
symptomatic: I          # The compartments whose people ask for a test
detectable: null        # The compartments whose people test positive. null: the contagious

variants: {}            # {wild: {}, new: {transmissibility: 1.5, escape: 30%, parameters: {latent: 2}}}
traits: {}              # {vaccine: [none, one dose]}. Then a value may be {by_vaccine: {none: 1, one dose: 0.3}}
transmissibility: 1     # A factor on all infection

# --- Contacts. G is any graph of ExtSEIRS: a file, a generator, a table of people, or layers. For one:
#   {generator: town, n: , country: , household_size: , max_contacts: , school_size: }
#   {generator: lattice, resolution: , structure: , neighborhood: , extent: , periodic: }
G:
  generator: erdos_renyi
  n: 10000
  mean_degree: 10
settings: {}            # A factor on the contacts of each, as in {school: 0}. By default 1
population_seed: 0      # Decides generated graphs, which `seed` leaves alone

# --- The keys of Compartments for its people. They fill in those of a town.
population: null        # Its `n`
country: null
ages: null
contacts: null
stochastic: true        # It cannot be false

# --- Tests and tracing, once a step. Either block brings the counters of both.
testing: null           # As in {symptomatic: 0.3, capacity: 200, delay: 1}
tracing: null           # As in {reach: 0.5, delay: 2}. With `only: [S, E]`, only those isolate
isolation_time: 14      # The steps for which isolation lasts
isolation_contacts: null        # The share of contacts that remain in isolation, or one by setting.
                                # null: {home: 1}, so none in a graph without that setting

# --- Output
age_bands: null         # Their lower edges. null: those of a town's inline ages, else 0, 10, … 80
node_groups: null       # More groups, beside age bands and schools: {staff: [ann, bo]}
store_Xseries: null     # Write each person's compartment, as `kind`. null: on a lattice
store_infections: false # Write who infected whom, as the table `infections`
compression: 3          # gzip, from 0 (none) to 9
