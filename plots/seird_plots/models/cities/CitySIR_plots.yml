# The default plots of the city model, beside those of plots.yml.

population: {based_on: population}

cities/curves: {based_on: city_curves}
cities/prevalence: {based_on: city_prevalence}

graph_snapshot: {based_on: city_graph}
graph: {based_on: [city_graph, .animation.ffmpeg]}

phase_diagram_facet_grid/SI: {based_on: phase_diagram_facet_grid, x: susceptible, y: infected}
