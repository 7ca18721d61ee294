# Vaccinate, or lock down whenever cases rise? Each against doing nothing, on the same seeds.
# Cases keep arriving, so no total is final: the lockdown is ahead after these 200 days, and the
# vaccination after two years.
title: Vaccination or lockdowns on a grid
num_steps: 200
write_ca_data: false

scenarios:
  baseline: {}
  vaccinate:
    immunity_control:
      enabled: true
      num_additional_immunities: 200
      at_times: !listgen [10, 100, 10]
  lockdown:
    interventions:
      - name: stay at home
        when: {kind: infected, above: 0.02}
        until: {kind: infected, below: 0.005}
        set: {p_move_randomly: 0., p_random_immunity: 0.8}
