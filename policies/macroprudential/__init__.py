"""Rules that lean against the cycle: buffers, multipliers, filters and the loan-to-value cap."""
