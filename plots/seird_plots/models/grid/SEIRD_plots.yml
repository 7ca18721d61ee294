# The default plots of the grid model, beside those of plots.yml.

densities.mv:
  based_on: densities.mv
  hide: [empty, source, inert]

# --- Events ----------------------------------------------------------------------------------

transitions/combined:
  based_on: events
  transform:
    - .drop_sel: [!dag_tag events, {label: [move_randomly, move_away_from_infected]}]
      tag: data
  style: {usual_figsize: [8.5, 4]}

transitions/raw:
  based_on: transitions/combined
  hue: ~
  col: label
  sharey: false

transitions/smoothed:
  based_on: transitions/combined
  transform:
    - .drop_sel: [!dag_tag events, {label: [move_randomly, move_away_from_infected]}]
    - .rolling: [!dag_prev , {time: 7}]
      kwargs: {center: true, min_periods: 1}
    - {.mean: !dag_prev , tag: data}
  helpers:
    set_labels: {y: "Events per day, mean of 7 frames"}

movement:
  based_on: events
  transform:
    - .sel: [!dag_tag events, {label: [move_randomly, move_away_from_infected]}]
      tag: data
  style: {usual_figsize: [8, 4]}
  helpers:
    set_labels: {y: Moves per day}

# --- Ages ------------------------------------------------------------------------------------

age_distribution/final:
  based_on: age_distribution
  transform:
    - {.isel: [!dag_tag age, {time: -1}], tag: last_age}
    - {.isel: [!dag_tag kind, {time: -1}], tag: last_kind}
    - SEIRD.compute_age_distribution: [!dag_tag last_age, !dag_tag last_kind]
      kwargs: {coarsen_by: 10}
      tag: counts
  helpers:
    set_title: {title: Ages at the end}

age_distribution/time_series:
  based_on: [age_distribution, .animation.ffmpeg]
  transform:
    - SEIRD.compute_age_distribution: [!dag_tag age, !dag_tag kind]
      kwargs: {coarsen_by: 10}
      tag: counts
  frames: time

age_distribution/deceased:
  based_on: age_distribution
  transform:
    - SEIRD.compute_age_distribution: [!dag_tag age, !dag_tag kind]
      kwargs: {coarsen_by: 10, compute_for_kinds: [deceased]}
    - {.sum: [!dag_prev , time], tag: counts}
  helpers:
    set_title: {title: Age at death}
    set_labels: {y: Deceased in the written frames}

# --- One density against another -------------------------------------------------------------

phase_diagram/SI: {based_on: phase_diagram, x: susceptible, y: infected}
phase_diagram/SE: {based_on: phase_diagram, x: susceptible, y: exposed}
phase_diagram/EI: {based_on: phase_diagram, x: exposed, y: infected}

phase_diagram_facet_grid/SI: {based_on: phase_diagram_facet_grid, x: susceptible, y: infected}
phase_diagram_facet_grid/SE: {based_on: phase_diagram_facet_grid, x: susceptible, y: exposed}
phase_diagram_facet_grid/EI: {based_on: phase_diagram_facet_grid, x: exposed, y: infected}

# --- The grid --------------------------------------------------------------------------------

CA_age_snapshot: {based_on: CA_age_snapshot, enabled: false}
CA_age: {based_on: [CA_age_snapshot, .animation.ffmpeg]}

clusters_snapshot: {based_on: clusters_snapshot, enabled: false}
clusters: {based_on: [clusters_snapshot, .animation.ffmpeg]}

CA_and_clusters: {based_on: [CA_snapshot, clusters_snapshot, .animation.ffmpeg], enabled: false}
