"""Fitting the model to one country's series, and judging it on later years."""
