# An epidemic spreads from the capital, and each province brakes when its own cases are many.
title: Kenya's counties, with a brake in each
model: Compartments
country: Kenya
regions: provinces
commuting: {gravity: 2%}
num_steps: 365
num_seeds: 5

initial: {I: {by_region: {Nairobi: 50}}}
R0: 1.8

scenarios:
  no brake: {}
  a brake in each county:
    interventions:
      brake:
        in: each
        when: {indicator: prevalence, above: 1%}
        until: {indicator: prevalence, below: 0.3%}
        scale: {settings: {school: 0, work: 0.5, community: 0.5}}
