# The report's rules for the network model, beside those of report.yml.

lethal: [f]

background:
  a: "{share} of the infected have no symptoms"
  h: "{share} of the cases with symptoms need the hospital"
  f: "{share} of the hospital’s patients die"
  xi: immunity wanes, after {span} on average, so people can be infected again
  nu: people are born, and take the places of others
  mu_0: people die of other causes
  p: "{share} of all contacts are with strangers"
  o: "{share} of all contacts are with outsiders"
  theta_sym: a case with symptoms is tested once in {span} on average, and isolates if positive
  theta_asym: a case without symptoms is tested once in {span} on average
  theta_S: a healthy person is tested once in {span} on average
  phi_sym: the contacts of those who test positive are tested more often

captions:
  infections: The infected in each state, stacked, as a share of all people.
  hospital: The people in hospital, and the dead so far.
  hospital.mv: The people in hospital and the dead so far, over all runs.

pictures_need:
  hospital*: [I_sym_to_H, Q_sym_to_H, H_to_R, H_to_F]
