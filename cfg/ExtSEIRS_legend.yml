# The words and colours for the network model, beside those of legend.yml.

unit: day

parameters:
  G: the contact network
  G.n: the number of people
  G.household_size: the size of households
  G.max_contacts: the most contacts in a group
  settings.*: contact in the setting “*”
  settings.home: contact at home
  settings.school: contact at school
  settings.work: contact at work
  settings.community: contact in the community
  testing.capacity: the limit on tests
  testing.delay: the delay to a result
  tracing.delay: the delay of tracing
  tracing.test: testing of the traced
  G_Q: the contact network of the isolated
  beta: the rate of transmission
  beta_asym: the rate of transmission without symptoms
  beta_local: the rate of transmission between close contacts
  beta_asym_local: the rate of transmission between close contacts without symptoms
  beta_Q: the rate of transmission in isolation
  beta_Q_local: the rate of transmission between close contacts in isolation
  delta: the weight of being well connected
  alpha: susceptibility
  alpha_Q: susceptibility in isolation
  sigma: the rate of becoming contagious
  lamda: the rate at which symptoms set in
  gamma: the rate of recovery
  gamma_asym: the rate of recovery without symptoms
  gamma_H: the rate of recovery in hospital
  eta: the rate of admission to hospital
  mu_H: the rate of dying in hospital
  mu_0: the rate of dying of other causes
  nu: the birth rate
  xi: the rate at which immunity wanes
  theta_S: the rate of testing the healthy
  theta_E: the rate of testing the newly infected
  theta_pre: the rate of testing cases before symptoms
  theta_sym: the rate of testing cases with symptoms
  theta_asym: the rate of testing cases without symptoms
  phi_S: the rate of tracing the healthy
  phi_E: the rate of tracing the newly infected
  phi_pre: the rate of tracing cases before symptoms
  phi_sym: the rate of tracing cases with symptoms
  phi_asym: the rate of tracing cases without symptoms
  isolation_time: the length of isolation
  initE: the number of first cases

shares:
  testing.symptomatic: the chance that someone with symptoms asks for a test
  testing.random: the chance that someone without symptoms asks for a test
  testing.sensitivity: the chance that a test finds a contagious person
  testing.specificity: the chance that a test clears anybody else
  testing.isolate: the share of positives who isolate
  tracing.reach: the share of contacts that are traced
  tracing.reach.*: the share of contacts that are traced in the setting “*”
  tracing.isolate: the share of the traced who isolate
  G.keep: the share of contacts that remain
  G_Q.keep: the share of contacts that remain in isolation
  p: the share of contacts that are with strangers
  q: the share of contacts with strangers that remain in isolation
  o: the share of contacts that are with outsiders
  prevalence_ext: the share of outsiders who are contagious
  a: the chance of having no symptoms
  h: the chance that a case with symptoms needs the hospital
  f: the chance of dying in hospital
  psi_S: the chance of a false positive test
  psi_E: the chance that a test finds a new infection
  psi_pre: the chance that a test finds a case before symptoms
  psi_sym: the chance that a test finds a case with symptoms
  psi_asym: the chance that a test finds a case without symptoms

kinds:
  S: susceptible
  E: newly infected
  I_pre: contagious before symptoms
  I_sym: ill
  I_asym: contagious without symptoms
  H: in hospital
  R: recovered
  F: dead
  Q_S: isolated while healthy
  Q_E: isolated and newly infected
  Q_pre: isolated before symptoms
  Q_sym: isolated and ill
  Q_asym: isolated without symptoms
  Q_R: isolated after recovery

colors:
  S: "#2f7fd0"
  E: "#f5b400"
  I_pre: "#f4876a"
  I_sym: "#c8321e"
  I_asym: "#f7d0c8"
  H: &H "#5c1a72"
  R: "#8a9499"
  F: &F black
  Q_S: "#9ad0f5"
  Q_E: "#f0e68c"
  Q_pre: "#9a7060"
  Q_sym: &Q_sym "#5a3010"
  Q_asym: "#2020c0"
  Q_R: "#3f5560"
  Q_infected: *Q_sym
  In hospital (H): *H
  Dead (F): *F

live:
  first: [transmissibility, settings, p, sigma, gamma, xi]
  hidden: [G, G_Q, checkpoints]
  named_by: {settings: setting}
  shown_with: {store_Xseries: true}
