# Tracing does less if it is slow, and little once the tests run out. It costs days in isolation.
model: ExtSEIRS
title: Tracing that is quick, slow, or short of tests
num_steps: 1000

# A town with the ages and contacts of Portugal.
G: {generator: town, n: 10000, country: Portugal}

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
