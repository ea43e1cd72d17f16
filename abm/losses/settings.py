"""The settings of losses by class. Their fitted defaults are those of the shipped estimate."""

import tomllib
from importlib.resources import files

from ...core.schema import Group, setting

_FILE = files("creditcycle.data.shipped") / "economies" / "class_losses.toml"
_ESTIMATE = tomllib.loads(_FILE.read_text(encoding="utf-8"))
_FITTED = "fitted: US banks, 1991-2019"
_JUDGEMENT = {
    "business": {"lgd": 0.45},
    "consumer": {"lgd": 0.85},
    "mortgage": {"ltv": 0.75, "run_off": 0.05},
    "commercial_property": {"ltv": 0.65, "run_off": 0.06},
}
CURVES = tuple(_JUDGEMENT)


class LossCurve(Group):
    """One class's chance of default in a quarter, N(level + slump · s + leverage · log LTV)."""

    level: float = setting(-2.5, "Default threshold of the whole class", "probit", -6, 2, _FITTED)
    slump: float = setting(0.0, "Its rise with the slump", "for a point", 0, 1, _FITTED)
    leverage: float = setting(0.0, "Its rise with log loan over value", "probit", 0, 10, _FITTED)
    lgd: float = setting(0.45, "Loss given default in the fit, if unsecured", "share", 0.01, 1)
    ltv: float = setting(0.0, "Loan over value when made; 0 is unsecured", "ratio", 0, 1.5)
    run_off: float = setting(0.05, "Secured loans that new ones replace", "a quarter", 0.01, 1)


class CollateralSettings(Group):
    """The property behind secured loans."""

    recovery: float = setting(0.7, "What a forced sale brings, after costs", "of value", 0.1, 1)
    least_lgd: float = setting(0.05, "Least loss on a secured default", "share of loan", 0.001, 1)
    amortisation: float = setting(0.004, "Repayment of a secured loan", "a quarter", 0, 0.05)
    dispersion: float = setting(0.2, "Standard deviation of new loans' LTV", "logs", 0.01, 1)
    drift: float = setting(0.05, "That of one property's price, in a quarter", "logs", 0, 0.2)
    price_growth: float = setting(0.005, "Usual growth of nominal prices", "a quarter", 0, 0.05)


class UnemploymentSettings(Group):
    """Unemployment, as it follows GDP and as borrowers feel it."""

    okun: float = setting(
        _ESTIMATE["unemployment"]["okun"],
        "Its rise when GDP grows 1% less than usual",
        "points",
        0,
        2,
        _FITTED,
    )
    memory: float = setting(
        _ESTIMATE["unemployment"]["memory"],
        "Share of last quarter's rise that repeats",
        "share",
        0,
        0.95,
        _FITTED,
    )
    slump_memory: float = setting(
        0.9, "Persistence of the average that a slump is measured from", "a quarter", 0, 0.99
    )


def shipped_curves() -> dict[str, LossCurve]:
    return {name: LossCurve(**_JUDGEMENT[name] | _ESTIMATE["classes"][name]) for name in CURVES}
