# The report's rules for the city model, beside those of report.yml.

lethal: [death_rate]

background:
  death_rate: "{share} of the infections end in death"
  reinfection_probability: null

captions:
  population: The infected, the recovered and the dead of all cities, on a logarithmic scale.
  cities/curves: The people of each city in each state. Each panel has a scale of its own.
  cities/prevalence: When the epidemic passes through which city. Each row is one city.
  graph_snapshot: The cities and their busiest routes, at the end of the run.
  graph: The cities and their busiest routes, over time.
