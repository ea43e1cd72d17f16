"""Figures. Each takes results and an optional matplotlib Axes, and returns the Axes.

`data(ax)` gives the numbers behind a figure, and `save(ax, "name.pdf")` writes it with them.
"""

# ruff: noqa: F401
from .booms import boom_and_bust, worst_year
from .borrowers import cut_off, network
from .canvas import data, save
from .capital import capital_stack, class_credit, mda_distance_path
from .comparison import calm_and_crisis, trade_off, volatility, volatility_change
from .distributions import banks_over_time, fan, requirement_against_growth
from .paths import credit_growth_path, credit_path, event_response, rationing_path, requirement_path
from .public import FIGURES
from .recessions import (
    recession_allowance,
    recession_buffer,
    recession_credit,
    recession_cushion,
    recession_requirement,
)
from .studies.counterfactual import (
    outlook_fan,
    recorded_bad_loans,
    recorded_capital,
    recorded_credit,
    recorded_gdp,
    recorded_losses,
    recorded_prices,
    solved_shocks,
)
from .studies.evidence import crisis_paths, fact_distances, lag_correlations
from .studies.searches import (
    attribution,
    frontier,
    index_bars,
    minimum_effect,
    net_benefit,
    search_curve,
)
from .studies.stress import capital_paths, class_losses, lowest_ratios, ratio_split
from .studies.sweeps import heat_map, response_curve

__all__ = sorted([*FIGURES, "data", "save"])
