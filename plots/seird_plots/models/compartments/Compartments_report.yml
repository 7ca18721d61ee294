# The report's rules for the declared model, beside those of report.yml.

chance: stochastic
