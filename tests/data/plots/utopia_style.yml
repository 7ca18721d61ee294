# Written the way Utopia's users write their plot configs: its bases, its keys, anchors and tags.

densities: {based_on: densities}

flows/panels:
  based_on: counters
  transform:
    - &illness
      .sel: [!dag_tag d_counts]
      kwargs: {label: [exposed_to_infected, infected_to_recovered, infected_to_deceased]}
    - {define: !dag_prev , tag: data}
  kind: line
  x: time
  col: label
  col_wrap: 2
  sharey: true

flows/together: &together
  based_on: counters
  transform: [*illness, {define: !dag_prev , tag: data}]
  kind: line
  x: time
  hue: label

flows/rolling:
  <<: *together
  transform:
    - *illness
    - callattr: [!dag_prev , rolling]
      kwargs: {dim: {time: &window 3}, min_periods: 2, center: false}
    - {callattr: [!dag_prev , mean], tag: data}
  helpers:
    set_labels: {y: !format ["Mean of {} frames", *window]}

ages/moving:
  based_on: [age_distribution, style.prop_cycle.seird, .animation.ffmpeg]
  transform:
    - SEIRD.compute_age_distribution:
        {age: !dag_tag age, kind: !dag_tag kind, coarsen_by: 4, normalize: true}
      tag: counts
  frames: time

ages/dead:
  based_on: [age_distribution, style.prop_cycle.deceased]
  transform:
    - SEIRD.compute_age_distribution:
        {age: !dag_tag age, kind: !dag_tag kind, coarsen_by: 4, compute_for_kinds: [deceased]}
    - .sum: [!dag_prev , time]
    - {print: !dag_prev , tag: counts}

phases:
  based_on: phase_diagram
  x: infected
  y: recovered
  helpers:
    set_labels: {x: Ill, y: Well again}

CA_snapshot: {based_on: CA_snapshot, enabled: true, time_idx: 2}
clusters_snapshot: {based_on: clusters_snapshot, enabled: false, time_idx: -1}
clusters: {based_on: [clusters_snapshot, .ca.state.anim_ffmpeg, animation]}
both: {based_on: [CA_snapshot, clusters_snapshot, .ca.state.anim_ffmpeg], enabled: false}

few_colours:
  based_on: [.default_style_and_helpers, .ca.state]
  model_name: SEIRD
  to_plot:
    cluster_id: {title: "", limits: [0, 10], cmap: tab10, no_cbar_markings: true}
  transform_data:
    cluster_id: [{where: ["!=", 0]}, {mod: 10}]
