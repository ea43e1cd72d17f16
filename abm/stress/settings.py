"""The settings of the stress test."""

from typing import Literal

from ...core.schema import Group, setting


class StressSettings(Group):
    """What a stress test assumes of banks, where their files are silent."""

    return_on_loans: float = setting(
        0.0025, "Income above baseline losses, if a bank gives none", "of exposure, a year", 0, 0.1
    )
    buffer: float = setting(
        0.01, "Management buffer that a reacting bank defends", "share of RWA", 0, 0.5
    )
    rows: Literal["pools", "loans"] = setting(
        "pools", "What a row's ltv is of, if the tape does not say: pools or loans", source="choice"
    )
    point_in_time: float = setting(
        0.3, "Share of a class's stress that reaches the PDs in risk weights", "share", 0, 1
    )
