# The report's rules for the declared model, beside those of report.yml.

chance: stochastic
declared: true

featured:
  variants:
    needs: num_variants
    caption: Which variant the new infections are of, as shares and in people.
  traits:
    needs: num_traits
    caption: How the living are shared among the values of each trait.
  regions/map:
    needs: num_regions
    caption: The regions at a few times. The darker a circle, the more of its people are contagious.
  regions/prevalence:
    needs: num_regions
    caption: When the epidemic passes through which region. Each row is one region.
  regions/curves:
    needs: num_regions
    caption: The share of each region’s people who are contagious.
  regions/film:
    caption: The regions over time.
