# Bases for plots of the grid model, under the names that they have in Utopia.

_modules: [seird_plots.models.grid.operations]
_optional: [age, cluster_id, exposed_time, immunity, num_recoveries]

# Utopia's names for the `cycles` of cfg/SEIRD_legend.yml.
.style.prop_cycle.seird: {based_on: style.prop_cycle.seird}
.style.prop_cycle.deceased: {based_on: style.prop_cycle.deceased}
.style.prop_cycle.ESEIRDSI: {based_on: style.prop_cycle.ESEIRDSI}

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
