# The report's rules for the declared model, beside those of report.yml.

declared: true

captions:
  densities: null
  densities.mv: null
  diagram: The compartments of the disease, and the rates at which people pass between them.
  compartments: The people in each compartment over time. Each panel has a scale of its own.
  infections_by_age: The infections in each age band.
  contact_matrices: How many contacts a person of one age has with people of another, by setting.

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
