# The default plots of the declared model, beside those of plots.yml.

diagram: {based_on: diagram}
compartments: {based_on: compartments}
infections_by_age: {based_on: infections_by_age}
contact_matrices: {based_on: contact_matrices}
