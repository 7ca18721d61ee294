# Close the schools, or halve the contacts at work, for twelve weeks once ten are in hospital?
# Here both prevent about as many infections.
model: ExtSEIRS
title: Close the schools, or work from home
num_steps: 600

# A town with the ages and contacts of Portugal.
G: {generator: town, n: 20000, country: Portugal}

R0: 1.7
initE: 20
h: {by_age: {0: 0.2%, 45: 3%, 65: 15%}}
eta: 0.15
f: {by_age: {0: 2%, 45: 8%, 65: 25%}}
mu_H: 0.1

scenarios:
  baseline: {}
  close schools:
    interventions:
      closed:
        when: {indicator: hospital, above: 9}
        for: 84
        scale: {settings: {school: 0}}
  home office:
    interventions:
      at home:
        when: {indicator: hospital, above: 9}
        for: 84
        scale: {settings: {work: 0.5}}
