"""Put two banks through a property bust. They are made up: pass your own files instead."""

import pandas as pd

import creditcycle as cc

pools = pd.DataFrame(
    {
        "bank": ["North", "North", "South", "South"],
        "class": ["corporate", "mortgage", "commercial_property", "retail"],
        "exposure": [40_000, 60_000, 25_000, 10_000],
        "pd": [0.012, 0.008, 0.018, 0.03],
        "lgd": [0.4, 0.15, 0.3, 0.6],
        "ltv": [None, 0.62, 0.58, None],
    }
)
capital = pd.DataFrame(
    {
        "bank": ["North", "South"],
        "capital": [9_000, 4_000],
        "rwa": [58_000, 32_000],
        "income": [1_000, 500],  # in a year, before provisions
    }
)
scenario = pd.DataFrame(
    {
        "year": [2027, 2028, 2029],
        "Real GDP growth, %": [-3.0, -1.5, 1.0],
        "Change in unemployment, points": [2.5, 2.0, 0.0],
        "House price growth, %": [-12, -10, 0],
        "Commercial property price growth, %": [-20, -15, 0],
    }
)

results = cc.stress("basel3", loans=pools, capital=capital, scenario=scenario)

columns = ["capital_ratio_start", "capital_ratio_lowest_fixed", "capital_ratio_lowest"]
banks = results.answers["stress"].set_index("bank")
print(banks[[*columns, "credit_change"]].round(3).to_string())
print(results.answers["classes"].set_index(["bank", "class"])["loss_share_fixed"].round(3))
