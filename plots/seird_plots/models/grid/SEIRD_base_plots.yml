# Bases for plots of the grid model, under the names that they have in Utopia.

_modules: [seird_plots.models.grid.operations]
_optional: [age, cluster_id, exposed_time, immunity, num_recoveries]

_colors:
  empty: &empty "#e6e0c8"
  susceptible: &S "#2f7fd0"
  exposed: &E "#f5b400"
  infected: &I "#c8321e"
  recovered: &R "#8a9499"
  deceased: &D black
  source: &source "#5c1a72"
  inert: &inert "#5a4a3a"
  # A transition has the colour of the kind that it leads to, as far as that tells them apart.
  empty_to_susceptible: "#9ad0f5"
  living_to_empty: "#d9cf9c"
  susceptible_to_exposed_contact: *E
  susceptible_to_exposed_random: *inert
  susceptible_to_exposed_controlled: *source
  exposed_to_infected: *I
  infected_to_recovered: *R
  infected_to_deceased: *D
  recovered_to_susceptible: *S

style.prop_cycle.seird:
  style:
    axes.prop_cycle: !format ["cycler(color=['{}', '{}', '{}', '{}', '{}'])", *S, *E, *I, *R, *D]

style.prop_cycle.deceased:
  style:
    axes.prop_cycle: !format ["cycler(color=['{}'])", *D]

.style.prop_cycle.seird: {based_on: style.prop_cycle.seird}
.style.prop_cycle.deceased: {based_on: style.prop_cycle.deceased}

# All kinds in their order.
.style.prop_cycle.ESEIRDSI:
  style:
    axes.prop_cycle: !format
      ["cycler(color=['{}', '{}', '{}', '{}', '{}', '{}', '{}', '{}'])",
       *empty, *S, *E, *I, *R, *D, *source, *inert]

# Offers the fields `age` and `kind`. Tag the binned result as `counts`.
age_distribution:
  based_on: [.creator.universe, .plot.histogram]
  select: {age: age, kind: kind}
  x: age
  hue: kind
  helpers:
    set_labels: {x: Age (steps), y: Agents}
    set_title: {title: Ages, loc: left}

CA_age_snapshot:
  based_on: .ca.state
  to_plot:
    age: &age {title: Age, label: Steps lived, cmap: YlGn}

clusters_snapshot:
  based_on: .ca.state
  to_plot:
    cluster_id: &clusters
      title: Clusters
      label: Cluster (the colours repeat)
      cmap: tab20
      limits: [0, 20]
      no_cbar_markings: true
  transform_data:
    cluster_id: [SEIRD.wrap_cluster_ids]

# --- Animations, or stills with `.plot.ca.snapshot` after them --------------------------------

ca/state:
  based_on: .plot.ca
  to_plot:
    kind:
      title: State
      # All are listed, so that a plot can give any one of them another colour.
      cmap: {empty: ~, susceptible: ~, exposed: ~, infected: ~, recovered: ~, deceased: ~,
             source: ~, inert: ~}

ca/age:
  based_on: .plot.ca
  to_plot: {age: *age}

ca/clusters:
  based_on: .plot.ca
  select: {cluster: cluster_id}
  to_plot: {cluster: *clusters}
  transform_data:
    cluster: [SEIRD.wrap_cluster_ids]

ca/combined:
  based_on: [ca/state, ca/age, ca/clusters]
