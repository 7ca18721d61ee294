# The default plots of the model of individuals, beside those of plots.yml.

diagram: {based_on: diagram}
compartments: {based_on: compartments}
variants: {based_on: variants}
traits: {based_on: traits}

node_groups: {based_on: node_groups}
ages_and_settings: {based_on: ages_and_settings}
testing: {based_on: testing}
town: {based_on: town}
