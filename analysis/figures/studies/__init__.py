"""The figures of sweeps, searches, counterfactuals, stress tests and the evidence."""
