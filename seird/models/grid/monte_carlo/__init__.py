"""Monte Carlo estimates for R0 where there is no formula: the real engine, with fixed seeds."""
