# The network model's defaults: people on a contact network. One step is one unit of time.
#
# Each rate or probability below is one of:
#   0.3                                          the same for all nodes
#   [0.3, 0.1, ...]                              one per node
#   {file: people.csv, column: beta}             rows are matched by a `node` column, if any
#   {distribution: gamma, mean: 0.3, cv: 0.5}    or {distribution: uniform, low: 0, high: 1}
#   {by_age: {0: 0.002, 50: 0.03}}               by lower edge, where people have ages
# null means "as the parameter named beside it", also when that one changes later.
model: ExtSEIRS
num_steps: 300

# --- Contacts. A graph is a file (edge list, records over time, matrix, graph format), or one of:
#   {file: , columns: , repeats: , encoding: , sheet: }
#   {generator: barabasi_albert, n: , m: }       {generator: erdos_renyi, n: , mean_degree: }
#   {generator: watts_strogatz, n: , k: , p: }   {generator: thinned, of: G, keep: }
#   {generator: lattice, resolution: , structure: , neighborhood: , extent: , periodic: }
# These have settings, such as home and school, and the first two have ages:
#   {generator: town, n: , country: , ages: , contacts: , household_size: , max_contacts: }
#   {people: people.csv, columns: , max_contacts: }      {layers: {home: a.csv, school: b.csv}}
G:
  generator: barabasi_albert
  n: 10000
  m: 9
G_Q: null               # Who meets whom if either is isolated. null: the setting home, else G
settings: {}            # A factor on the contacts of each, as in {school: 0}. By default 1
local_scale: null       # What divides exposure by neighbours: own_degree, mean_degree or none.
                        # null: mean_degree if G has settings, else own_degree
population_seed: 0      # Decides generated graphs and drawn values, which `seed` leaves alone

# --- Exposure
transmissibility: 1.0   # One number: a factor on all exposure, local, global and from outside
beta: 0.45              # How fast a case infects, per step
beta_asym: null         # beta of I_pre and I_asym, in the global term only. null: beta
beta_local: null        # beta between neighbours; also a matrix, row i from column j. null: beta
beta_asym_local: null   # beta of I_pre and I_asym between neighbours. null: beta_local
beta_pairwise_mode: infected    # Whose beta counts: infected, infectee, min, max or mean
delta: null             # A factor for connectivity. null: log(degree) / log(mean degree)
delta_pairwise_mode: null       # Whose delta counts, as for beta. null: no such factor
alpha: 1.0              # Susceptibility
p: 0.0                  # The share of contacts that are with anyone, not with neighbours
o: 0.0                  # The share of contacts that are with people outside the network
prevalence_ext: 0.0     # The share of the people outside who are infectious

# --- The course of the disease. Rates are one over the mean duration.
sigma: 0.3225806451612903       # E to I_pre: 1 / 3.1
lamda: 0.45454545454545453      # I_pre to I_sym or I_asym: 1 / 2.2
gamma: 0.15384615384615385      # I_sym to R: 1 / 6.5
a: 0.0                  # The chance of having no symptoms
gamma_asym: null        # I_asym to R. null: gamma
h: 0.0                  # The chance that a node with symptoms goes to hospital
eta: 0.0                # I_sym to H, for those bound for hospital
f: 0.0                  # The chance of dying in hospital
mu_H: 0.0               # H to F, for those who die there
gamma_H: null           # H to R, for those who survive. null: gamma
xi: 0.0                 # R to S: immunity wanes
transition_mode: exponential_rates      # Or time_in_state: each stage lasts exactly 1 / rate

# --- Births and deaths from other causes
mu_0: 0.0               # Any living node dies
nu: 0.0                 # A susceptible newborn takes a living node's place

# --- Testing. A node is isolated at the rate (theta + phi * positive neighbours) * psi.
theta_S: 0.0            # Tests, by state
theta_E: 0.0
theta_pre: 0.0
theta_sym: 0.0
theta_asym: 0.0
phi_S: 0.0              # Further tests for each neighbour who is known to be positive
phi_E: 0.0
phi_pre: 0.0
phi_sym: 0.0
phi_asym: 0.0
psi_S: 0.0              # The chance that a test is positive
psi_E: 1.0
psi_pre: 1.0
psi_sym: 1.0
psi_asym: 1.0

# --- Tests and tracing with limits, once a step. Either block brings the counters of both.
testing: null           # As in {symptomatic: 0.3, capacity: 200, delay: 1}
tracing: null           # As in {reach: 0.5, delay: 2}

# --- Isolation
isolation_time: 14.0    # How long it lasts
q: 0.0                  # The share of global and outside contacts that remain
alpha_Q: null           # null: alpha
beta_Q: null            # null: beta
beta_Q_local: null      # Between neighbours in G_Q. null: beta_Q
delta_Q: null           # null: delta if that is given, else from the degrees in G_Q
sigma_Q: null           # null: sigma
lamda_Q: null           # null: lamda
eta_Q: null             # null: eta
gamma_Q_sym: null       # null: gamma
gamma_Q_asym: null      # null: gamma

# --- Who starts in each state: a number, a share, {by_age: {20: 30%}}, or nodes such as [ann, bo].
# The rest are susceptible. With all null, 1% are exposed.
initE: null
initI_pre: null
initI_sym: null
initI_asym: null
initH: null
initR: null
initF: null
initQ_S: null
initQ_E: null
initQ_pre: null
initQ_sym: null
initQ_asym: null
initQ_R: null

# --- Changes at set times, which last: {t: [20, 100], p: [0.1, 0.5], G: [few.csv, all.csv]}
checkpoints: null

# --- Output
age_bands: null         # Their lower edges. null: those of a town's inline ages, else 0, 10, … 80
node_groups: null       # Count the states in groups too: {staff: [ann, bo], residents: [cy]}
store_Xseries: false    # Write every node's state, as `kind`
store_infections: false # Write who infected whom, as the table `infections`
compression: 3          # gzip, from 0 (none) to 9
