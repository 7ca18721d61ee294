# Bases for the plots of any model. They join dantro's own, and replace those of the same name.
# The default `_colors` and the bases `style.prop_cycle.*` come from the model's legend.

_modules: [seird_plots.figures.operations]
_optional: [counts, indicators, outcomes, interventions, kind]

# --- What every plot starts from -------------------------------------------------------------

.defaults:
  based_on: [.defaults.style, .defaults.file_ext]

.defaults.file_ext:
  file_ext: png

.defaults.style:
  based_on: style.prop_cycle.default
  style:
    usual_figsize: [7, 4]  # It grows with the panels, where `figure.figsize` does not.
    figure.constrained_layout.use: true
    savefig.dpi: 200
    pdf.fonttype: 42  # TrueType: journals refuse Type 3.
    ps.fonttype: 42
    axes.grid: true
    axes.axisbelow: true
    axes.spines.top: false
    axes.spines.right: false
    grid.color: "0.5"
    grid.alpha: 0.2
    grid.linewidth: 0.5
    lines.linewidth: 1.4
    legend.frameon: false
    font_scales:  # Sizes as multiples of `font.size`, unless they are given themselves.
      {axes.titlesize: 1.1, legend.fontsize: 0.9, xtick.labelsize: 0.9, ytick.labelsize: 0.9}

.style.utopia:
  style:
    named_colors:
      empty: darkkhaki
      susceptible: forestgreen
      exposed: darkorange
      infected: firebrick
      recovered: slategray
      deceased: black
      source: maroon
      inert: moccasin

# --- Animations: put one of these last in `based_on` -----------------------------------------

.animation.defaults:
  based_on: .animation.use_ffmpeg
  style:
    savefig.bbox: standard  # All frames have one size.
    figure.constrained_layout.h_pad: 0.08
    figure.constrained_layout.w_pad: 0.08
  animation:
    writer_kwargs:
      ffmpeg: {init: {fps: 15}, saving: {dpi: auto}}
      frames: {saving: {dpi: 150}}

.animation.ffmpeg:
  based_on: .animation.enabled

.animation.gif:
  based_on: .animation.enabled
  file_ext: gif

.animation.frames:
  based_on: .animation.enabled
  file_ext: png
  animation: {writer: frames}

# Utopia's names for the same.
animation:
  based_on: .animation.ffmpeg

.ca.state.anim_ffmpeg:
  based_on: .animation.ffmpeg

# --- Plot functions --------------------------------------------------------------------------

.plot.curves:
  module: seird_plots.figures.curves
  plot_func: curves
  x: time

.plot.phase_diagram:
  module: seird_plots.figures.phase
  plot_func: phase_diagram
  helpers:
    set_limits: {x: [0, ~], y: [0, ~]}

.plot.histogram:
  module: seird_plots.figures.histogram
  plot_func: histogram

.plot.outcomes:
  module: seird_plots.figures.outcomes
  plot_func: outcomes

.ca.state:
  based_on: .creator.universe
  module: seird_plots.figures.grid
  plot_func: grid

# Utopia's names for bases that are here or in dantro under another.
.default_style_and_helpers:
  based_on: .defaults

.style.prop_cycle.default:
  based_on: style.prop_cycle.default

.hlpr.kind.time_series:
  helpers:
    set_labels: {x: Time}
    set_limits: {x: [min, max]}

.plot.ca:
  based_on: [.ca.state, .animation.ffmpeg]

.plot.ca.snapshot:
  based_on: .animation.disabled

.dag.generic.facet_grid:
  based_on: .plot.facet_grid

.dag.generic.histogram:
  based_on: .plot.histogram

# --- Any run ---------------------------------------------------------------------------------

epidemic:
  based_on: .creator.pyplot
  module: seird_plots.figures.epidemic
  plot_func: epidemic
  needs_indicators: [new_infections, contagious, total_deaths, hospital]
  select: {data: run/indicators}
  x: time

# --- Data, fits and sensitivity -------------------------------------------------------------

data:
  based_on: .creator.pyplot
  module: seird_plots.figures.observed
  plot_func: data_and_model
  needs: [data]
  select: {observed: run/observed, predicted: run/predicted}
  x: time

forecast:
  based_on: data
  needs: [fit, scenarios]
  all_scenarios: true

posterior:
  based_on: .creator.pyplot
  module: seird_plots.figures.posterior
  plot_func: posterior
  needs: [fit]
  select: {densities: run/densities}

pairs:
  based_on: posterior
  plot_func: pairs

Rt:
  based_on: .creator.pyplot
  module: seird_plots.figures.rt
  plot_func: rt_by_date
  needs: [fitted drift]
  needs_indicators: [Rt]
  select: {indicators: run/indicators}
  x: time

Rt_by_region:
  based_on: .creator.pyplot
  module: seird_plots.figures.rt
  plot_func: rt_by_region
  needs: [fitted drift, regions fitted apart]
  needs_indicators: [Rt]

sensitivity:
  based_on: .creator.pyplot
  module: seird_plots.figures.sensitivity
  plot_func: sensitivity
  needs: [sensitivity]
  select: {densities: run/densities}

# --- Decisions -------------------------------------------------------------------------------

choices:
  based_on: .creator.pyplot
  module: seird_plots.figures.decisions
  plot_func: choices
  needs: [optimise]
  select: {densities: run/densities}

costs:
  based_on: choices
  plot_func: costs
  needs: [costs]

# --- Back-tests ------------------------------------------------------------------------------

forecasts:
  based_on: .creator.pyplot
  module: seird_plots.figures.forecasts
  plot_func: forecasts
  needs: [backtest]

scores:
  based_on: .creator.pyplot
  module: seird_plots.figures.scores
  plot_func: scores
  needs: [backtest]

# --- Single runs -----------------------------------------------------------------------------

densities:
  based_on: [.creator.universe, .plot.curves, .hlpr.limits.y.from_zero]
  select: {data: densities}
  hue: kind
  hide_absent: true
  helpers:
    set_labels: {y: Density}

densities.uni:
  based_on: densities

# Offers `counts` and `d_counts`, their growth from frame to frame. Tag the curves as `data`.
counters:
  based_on: [.creator.universe, .plot.facet_grid, .hlpr.limits.y.from_zero]
  select:
    counts: counts
    d_counts:
      path: counts
      transform:
        - .diff: [!dag_prev , time]
  x: time
  squeeze: false
  title_kwargs: {template: "{value}", maxchar: 60, fontsize: small}
  helpers:
    set_margins: {x: 0}
    axis_specific:
      last_row: {axis: [~, -1], set_labels: {x: Time}}

# Offers `events`, by time and label. Tag the curves as `data`.
events:
  based_on: [.creator.universe, .plot.curves, .hlpr.limits.y.from_zero]
  select:
    events: {path: counts, transform: [seird.per_step]}
  hue: label
  hide_absent: true
  helpers:
    set_labels: {y: Events per step}

phase_diagram:
  based_on: [.creator.universe, .plot.phase_diagram]
  select: {data: densities}

CA_snapshot:
  based_on: .ca.state
  needs_attrs: [structure]
  to_plot:
    kind: {title: Kind}

# --- Sweeps ----------------------------------------------------------------------------------

densities.mv:
  based_on: [.creator.multiverse, .plot.curves, .hlpr.limits.y.from_zero]
  select_and_combine:
    fields: {data: densities}
  hue: kind
  hide_absent: true
  helpers:
    set_labels: {y: Density}

prevalence.mv:
  based_on: [.creator.multiverse, .plot.curves, .hlpr.limits.y.from_zero]
  needs_attrs: [prevalence_kinds]
  select_and_combine:
    fields: {densities: densities}
  transform:
    - {seird.prevalence: [!dag_tag densities, !dag_tag dm], tag: data}
  hue: auto
  helpers:
    set_labels: {y: "Prevalence: share of the living"}

phase_diagram_facet_grid:
  based_on: [.creator.multiverse, .plot.phase_diagram]
  select_and_combine:
    fields: {data: densities}
  s: 3

outcomes.mv:
  based_on: [.creator.multiverse, .plot.outcomes]
  select_and_combine:
    fields: {data: outcomes}

effects:
  based_on: outcomes.mv
  plot_func: effects
