# The words and colours for any model, which the plots, the report and the live view share.
# A built-in model's own file, `<Model>_legend.yml`, adds to these.

borrows: []           # Models whose words for `parameters` and `shares` hold here too.
unit: step            # With a `start_date`, or a country's contacts, it is a day.
whole: all people     # What densities are shares of.

# By dotted key. `settings.*: contact in “*”` stands for each key of that block.
# With several stars, the names fill those of the words in turn.
parameters:
  transmissibility: transmission
  R0: R0
  num_steps: the length of the run
  start_date: the first day
  end_date: the last day

shares: {}            # More parameters: the chances and shares, whose values read in per cent.
kinds: {}             # They complete "2% of all people are …".
colors: {}            # By the name of a kind or a counter, in a form that CSS reads too.

# For names without a colour. Each is the plots' base `style.prop_cycle.<name>`.
# Like all default colours, these can be told apart with deuteranopia.
cycles:
  default: ["#2f7fd0", "#f5a000", "#b02818", "#8a9499", "#5c1a72", "#9ad0f5", black,
            "#c9bd7c", "#5a4a3a", "#2020c0"]

# For kinds without a colour, in turn. A kind has the first of these roles that fits it.
roles:
  dead: [black, "#3f5560"]
  hospital: ["#5c1a72", "#b48ad0"]
  prevalence: ["#b02818", "#f4876a", "#5a3010", "#f7d0c8"]  # The contagious.
  infected: ["#f5a000", "#f0e68c", "#9a7060"]
  other: ["#2f7fd0", "#8a9499", "#9ad0f5", "#c9bd7c", "#2020c0"]

# What the live view cannot tell from a model's schema and layout.
live:
  first: [transmissibility]  # The sliders that come first. A block stands for the keys in it,
                      # and a star for anything.
  hidden: []          # Keys that get no slider.
  if_given: []        # Keys that get one only if they are not null.
  named_by: {}        # Blocks that take a factor for each value of a coordinate.
  shown_with: {}      # Keys about output that the picture needs. They must not change a result.
  labels: {}          # What the legend calls a kind whose name would mislead.
  no_curve: []        # Kinds that are no people.
