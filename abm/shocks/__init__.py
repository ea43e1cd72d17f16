"""Where shocks come from: chance, a replay of GDP, a solved history or a stress scenario."""
