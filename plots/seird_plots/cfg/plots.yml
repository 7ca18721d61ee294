# The default plots of any model. Its own file adds to these, or replaces them by name.

epidemic: {based_on: epidemic}
densities: {based_on: densities}

# If it lives on a grid.
CA_snapshot: {based_on: CA_snapshot}
CA: {based_on: [CA_snapshot, .animation.ffmpeg]}

densities.mv: {based_on: densities.mv}
prevalence.mv: {based_on: prevalence.mv}
outcomes.mv: {based_on: outcomes.mv}

data: {based_on: data}
forecast: {based_on: forecast}
posterior: {based_on: posterior}
pairs: {based_on: pairs}
Rt: {based_on: Rt}
Rt_by_region: {based_on: Rt_by_region}
sensitivity: {based_on: sensitivity}

forecasts: {based_on: forecasts}
scores: {based_on: scores}
