# A vaccination campaign, with a round of doses each week, brings the epidemic down.
title: A round of doses each week
num_steps: 200

immunity_control:
  enabled: true
  num_additional_immunities: 300
  at_times: !listgen [21, 150, 7]
