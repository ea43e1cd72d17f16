"""Estimating an economy on a panel of countries, and the economies that fit about as well."""
