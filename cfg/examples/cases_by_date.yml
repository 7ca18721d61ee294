# R0 is 2.5: what are the daily cases and Rt, by date? See the plot `epidemic`.
model: ExtSEIRS
title: An outbreak with an R0 of 2.5
start_date: 2026-10-01
end_date: 2027-04-30
R0: 2.5
initE: 20
