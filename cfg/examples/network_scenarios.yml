# What spares the hospitals more: tests with tracing, or distancing whenever they fill up?
model: ExtSEIRS
title: Tests with tracing, or distancing
num_steps: 800          # Distancing draws the epidemic out, and totals count only at its end

G: {n: 5000}
p: 0.2
a: 0.25
h: 0.1
eta: 0.0909
gamma_H: 0.0455
f: 0.1
mu_H: 0.0455
beta_Q: 0.05            # The isolated hardly pass it on
initE: 25

scenarios:
  baseline: {}
  test and trace:
    interventions:
      - name: testing and tracing
        at: 15
        set: {theta_sym: 0.2, phi_E: 0.1, phi_pre: 0.1, phi_sym: 0.1, phi_asym: 0.1}
  distancing:
    interventions:
      - name: fewer contacts
        when: {kind: H, above: 0.002}
        until: {kind: H, below: 0.001}
        set:
          G: {generator: thinned, of: G, keep: 0.3}
          p: 0.05
          beta: 0.15
