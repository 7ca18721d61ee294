# Bases for plots of the grid model, under the names that they have in Utopia.

_modules: [seird_plots.models.grid.operations]
_optional: [age, cluster_id, exposed_time, immunity, num_recoveries]

_colors:
  empty: darkkhaki
  susceptible: &S forestgreen
  exposed: &E darkorange
  infected: &I firebrick
  recovered: &R slategray
  deceased: &D black
  source: maroon
  inert: moccasin
  # A transition has a colour akin to the kind that it leads to.
  empty_to_susceptible: deepskyblue
  living_to_empty: darkkhaki
  susceptible_to_exposed_contact: *E
  susceptible_to_exposed_random: gold
  susceptible_to_exposed_controlled: mediumorchid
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
    age: {title: Age, label: Steps lived, cmap: YlGn}

clusters_snapshot:
  based_on: .ca.state
  to_plot:
    cluster_id:
      title: Clusters
      label: Cluster (the colours repeat)
      cmap: tab20
      limits: [0, 20]
      no_cbar_markings: true
  transform_data:
    cluster_id: [SEIRD.wrap_cluster_ids]
