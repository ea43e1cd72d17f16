"""The settings of banks and of the credit market."""

from itertools import cycle, islice
from typing import Any, Literal, Self

from pydantic import model_validator

from ...core.schema import Group, setting


class BankSettings(Group):
    """The number of banks, their capital targets, their payout and their loan pricing."""

    count: int = setting(10, "Banks", "count", 1, 1000, "choice")
    buffer: float = setting(
        0.035, "Own buffer above the requirement", "share of RWA", 0, 0.5, twin=False
    )
    buffers: tuple[float, ...] = setting(
        (), "Own buffers that banks take in turn instead", "share of RWA", 0, 0.5, twin=False
    )
    sizing: Literal["fixed", "ttc", "best", "var"] = setting(
        "fixed", "How banks size it, unless a modifier says: fixed, ttc, best or var", twin=False
    )
    cushion: float = setting(
        0.015, "What ttc and best add for risks outside the model", "share of RWA", 0, 0.2
    )
    lost_lending: float = setting(
        0.05, "Value to a bank of a loan that it must refuse", "share of loan", 0.001, 1
    )
    usable_buffer: float = setting(0.0, "Own buffer that is used before rationing", "share", 0, 1)
    leverage_buffer: float = setting(
        0.01, "Own buffer above a leverage ratio", "share of loans", 0, 0.3
    )
    sizes: tuple[float, ...] = setting(
        (), "Sizes that banks take in turn; equal if empty", "relative", 0.001, 1e9, "choice"
    )
    pricing: tuple[Literal["risk-based", "flat"], ...] = setting(
        ("risk-based",), "Pricing that banks take in turn: risk-based or flat", source="choice"
    )
    starting_capital: float = setting(
        1.0, "Capital when the warm-up starts", "multiple of target", 0, 1e6
    )
    adjustment: float = setting(
        0.15, "Share of excess loans that a bank sheds", "a quarter", 0, 1, twin=False
    )
    breach_adjustment: float = setting(
        0.30, "The same when below the minimum", "a quarter", 0, 1, twin=False
    )
    payout: float = setting(
        0.25, "Share of capital above target paid out", "a quarter", 0, 1, twin=False
    )
    usual_payout: float = setting(0.0, "Share of profit paid out even below target", "share", 0, 1)
    issuance: float = setting(
        0.0, "Share of missing capital raised from shareholders", "a quarter", 0, 1
    )
    rescue: float = setting(0.0, "Further share raised in a quarter with a loss", "a quarter", 0, 1)
    issuance_cost: float = setting(0.05, "Fee on new equity", "share", 0, 0.5)
    funding_cost: float = setting(0.03, "Interest on deposits", "a year", -0.02, 0.3)
    margin: float = setting(0.004, "Margin in loan rates", "a year", 0, 0.1)
    cost_of_equity: float = setting(0.10, "Return that shareholders ask", "a year", 0, 0.5)
    scarcity: float = setting(
        0.25,
        "Shortfall that doubles the capital charge in loan rates",
        "share of target",
        0.01,
        100,
        twin=False,
    )

    def each(self, name: str, default: Any) -> list[Any]:
        """One value for each bank, from a list that they take in turn."""
        return list(islice(cycle(getattr(self, name) or [default]), self.count))

    def own_buffer(self, number: int) -> float:
        """The fixed buffer of the bank with this number."""
        return self.buffers[number % len(self.buffers)] if self.buffers else self.buffer

    @model_validator(mode="after")
    def _lists_fit(self) -> Self:
        for name in ("buffers", "sizes", "pricing"):
            if (length := len(getattr(self, name))) > self.count:
                raise ValueError(
                    f"Setting banks.{name} has {length} values: set banks.count to match."
                )
        return self


class PlanSettings(Group):
    """The capital plan: how far banks count on earnings to reach their target."""

    twin = False

    horizon: float = setting(0.0, "Earnings that count towards the target", "quarters", 0, 12)
    distrust: float = setting(
        40.0, "Loss of trust in those earnings with excess bad loans", "multiple", 0, 200
    )
    loosening: float = setting(
        1.0, "Response of standards above the target, against that below", "share", 0, 1
    )


class FailureSettings(Group):
    """What becomes of a bank that fails, and of its borrowers."""

    twin = False

    restored: float = setting(
        0.0, "Buffers that resolution restores, above the minimum", "share", 0, 1
    )
    tightening: float = setting(0.0, "Cut in a failed bank's new loans", "logs", 0, 3)
    full_at: float = setting(
        0.0, "Shortfall at which a breach or a failure has its full effects", "share of RWA", 0, 0.2
    )
    memory: float = setting(0.85, "Share of that cut which lasts", "a quarter", 0, 0.99)


class MarketSettings(Group):
    """How firms search for credit, and the capital charge in the reference loan rate."""

    mobility: float = setting(1.0, "Factor on each segment's mobility", "multiple", 0, 1)
    switching_gain: float = setting(0.002, "Saving for which a firm changes bank", "a year", 0, 1)
    reapply_above: float = setting(
        0.02, "Refusal that makes a firm apply again", "share of request", 0, 1
    )
    diversity: float = setting(
        0.0, "How far firms differ in that saving and that refusal", "± share", 0, 1
    )
    holding: float = setting(
        0.0, "Gain in a bank's appeal if it has lost its share of banks.sizes", "a quarter", 0, 0.01
    )
    reference_capital: float = setting(
        0.115, "Flat capital in the reference rate and the twin's prices", "share of loan", 0, 1
    )
