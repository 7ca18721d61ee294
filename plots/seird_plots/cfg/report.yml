# The report's words for any model. Its own file adds to these.

unit: step            # With a `start_date` it is a day.
whole: all people     # What densities are shares of.

# By dotted key. The value of "the chance …" or "the share …" is given in per cent.
parameters:
  transmissibility: transmission
  R0: R0

kinds: {}             # They complete "2% of all people are …".

# A sentence for each block that acts when it is `enabled`. Its keys fill the braces.
blocks: {}

# A picture is left out unless one of these counters has counted anything.
pictures_need: {}
