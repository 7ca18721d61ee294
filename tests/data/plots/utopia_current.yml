# With the names and keys of Utopia's current release.

shares:
  based_on: densities.uni

by_hand:
  based_on:
    - .creator.universe
    - .plot.facet_grid.line
    - .hlpr.kind.time_series
    - .style.prop_cycle.ESEIRDSI
  select: {data: densities}
  x: time
  hue: kind

first_frames:
  based_on: ca/state
  frames_isel: !range [0, 3]

all_three:
  based_on: [ca/combined, .plot.ca.snapshot]

early:
  based_on: [ca/state, ca/age, .plot.ca.snapshot]
  frames_isel: 2
  suptitle_fstr: "{} is {}"
  to_plot:
    kind: {cmap: {infected: magenta}}
    age: {vmin: 1, vmax: 50}
