# Tracing does less if it is slow, and little once the tests run out. It costs days in isolation.
model: ExtSEIRS
num_steps: 800

# An invented town, with illustrative figures. Row by row, a person's contacts a day with each age.
G:
  generator: town
  n: 10000
  ages: {0: 5%, 5: 15%, 20: 30%, 45: 30%, 65: 20%}
  contacts:
    home:
      - [0.4, 0.9, 2.4, 0.3, 0.1]
      - [0.3, 1.2, 1.6, 1, 0.1]
      - [0.4, 0.8, 1.5, 0.5, 0.1]
      - [0.05, 0.5, 0.5, 1.6, 0.3]
      - [0.025, 0.075, 0.15, 0.45, 1.5]
    school:
      - [3, 0.3, 0.6, 0.3, 0]
      - [0.1, 9, 0.6, 0.6, 0]
      - [0.1, 0.3, 0.05, 0.05, 0]
      - [0.05, 0.3, 0.05, 0.05, 0]
      - [0, 0, 0, 0, 0]
    work:
      - [0, 0, 0, 0, 0]
      - [0, 0, 0, 0, 0]
      - [0, 0, 3.5, 2.8, 0.1]
      - [0, 0, 2.8, 2.6, 0.1]
      - [0, 0, 0.15, 0.15, 0]
    community: [[2.8]]      # With anybody, whatever their age.

R0: 2.8
initE: 30
a: 30%

testing: {symptomatic: 0.2}
tracing:
  reach: {home: 1, school: 0.7, work: 0.5, community: 0.1}

scenarios:
  tests alone:
    tracing: {reach: 0}
  traced in 1 day:
    tracing: {delay: 1}
  traced in 6 days:
    tracing: {delay: 6}
  1 day, 10 tests a day:
    testing: {capacity: 10}
    tracing: {delay: 1}
