"""Readers of macroeconomic data: series, GDP, panels, countries, default rates and scenarios."""
