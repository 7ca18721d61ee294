# The city model's defaults: people who travel between cities. One step is a day.
model: CitySIR
num_steps: 50

# --- The cities. Where a value is per city, give a list, or one number for all.
C: 8                    # How many there are, unless Ns is a list or there is a table
Ns: null                # People per city. null: drawn from 50 to 500
Is: null                # Infected at the start, per city. null: one, in the last city
names: null             # A list of labels. null: 0, 1, 2, ...
x: null                 # Lists of positions, for the plots. null: on a circle
y: null
cities: null            # A table in place of the lists, with the columns name, population, and
                        # optionally infected, beta_und, beta_det, and x, y or lon, lat.
                        # For other headers: {file: a.csv, columns: {name: Ort, population: EW}}
population_seed: 0      # Decides the drawn sizes and rates, which `seed` leaves alone

# --- Travel. Give one of these three.
max_travel_rate: 0.01   # The weight of the most travelled route, where staying has weight 1
migration_rates: null   # A square matrix, or its file: a row per origin, a column per
                        # destination, those who stay on the diagonal. Rows are scaled to sum to 1
flows: null             # Travellers a day: rows of [origin, destination, number], a matrix, or a
                        # file of either. {file: a.csv, balance: true} evens out the two directions

# --- The disease
transmission: quota     # quota: as the Agents.jl example, where a low beta hardly slows the spread
                        # poisson: the textbook model. Use it to compare measures
transmissibility: 1     # A factor on beta_und and beta_det
beta_und: null          # Contacts a day before detection, per city. null: drawn from 0.30 to 0.60
beta_det: null          # Contacts a day after detection. null: a tenth of beta_und
detection_time: 14      # Days from infection to detection
infection_period: 30    # Days from infection to recovery or death
death_rate: 0.02        # The chance that an infection ends in death
reinfection_probability: 0.05   # The chance that a contact infects someone who has recovered

compression: 3          # Of the output, from 0 (none) to 9
