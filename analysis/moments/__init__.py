"""The moments of credit cycles, taken alike from countries and from simulated paths."""
