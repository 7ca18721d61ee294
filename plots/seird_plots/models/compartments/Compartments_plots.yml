# The default plots of the declared model, beside those of plots.yml.

diagram: {based_on: diagram}
compartments: {based_on: compartments}
infections_by_age: {based_on: infections_by_age}
contact_matrices: {based_on: contact_matrices}

variants: {based_on: variants}
traits: {based_on: traits}

regions/curves: {based_on: region_curves}
regions/prevalence: {based_on: region_prevalence}
regions/map: {based_on: region_map}
regions/film: {based_on: [region_map, .animation.ffmpeg]}
