"""The names of the bases and modifiers, and the rules that each stands for."""

import re
from collections.abc import Callable
from typing import NamedTuple

from . import provisions
from .capital import crr3, drafts, inputs
from .capital.irb import InternalRatings
from .capital.standardised import Flat, Standardised
from .capital.tiers import Tiers
from .macroprudential.buffers import Conservation, Countercyclical, Sectoral
from .macroprudential.loan_to_value import FixedCap
from .macroprudential.multipliers import Autoregressive, CycleMultiplier
from .rules import CapitalRule, LeverageRatio, OutputFloor, ProvisionsByApproach, Rule, SizedBuffer
from .settings import PolicySettings


class Base(NamedTuple):
    """A regime's base, such as `basel3`: its description, its rules and their settings.

    `settings` holds dotted names, or the names of whole groups. A user who gives one of them is
    told if no regime has this base, or anything else that lists it.
    """

    about: str
    rules: Callable[[PolicySettings], list[Rule]]
    settings: tuple[str, ...] = ()


class Modifier(NamedTuple):
    """An addition to a base, such as `ccyb`: its description, its rule and their settings."""

    about: str
    rule: Callable[[PolicySettings], Rule]
    settings: tuple[str, ...] = ()


def _basel3(capital: CapitalRule, settings: PolicySettings) -> list[Rule]:
    s = settings.basel3
    rules = [capital, Conservation(s.conservation), LeverageRatio(s.leverage)]
    if capital.inputs:  # only a bank's own estimates are floored
        rules.append(OutputFloor(s.floor, Standardised(basel=3), s.floor_start, s.floor_step))
    return rules


def _crr3(s: PolicySettings) -> list[Rule]:
    return [
        crr3.EuRatings(usual_ltv=s.crr3.ltv),
        crr3.RatingSystem(s.ttc.hybrid),
        inputs.DownturnLgd(s.crr3.downturn),
        crr3.output_floor(s.crr3),
        provisions.Ifrs9(s.ifrs9),
        ProvisionsByApproach(),
        Tiers(),
        Conservation(s.basel3.conservation),
        LeverageRatio(s.basel3.leverage),
    ]


_BASEL3 = ("basel3.conservation", "basel3.leverage", "banks.leverage_buffer")
_CYCLICAL = "channels.countercyclical"
_PROVISIONS = "channels.provisions"

BASES = {
    "basel1": Base("Flat risk weights", lambda s: [Flat()]),
    "basel2-sa": Base("Standardised risk weights, by rating", lambda s: [Standardised()]),
    "basel2-irb": Base(
        "Advanced IRB at its extreme: fully point-in-time PDs, and mean LGD",
        lambda s: [InternalRatings()],
        ("irb",),
    ),
    "basel2-firb": Base(
        "Foundation IRB: supervisory LGD and maturity",
        lambda s: [InternalRatings(foundation=True)],
        ("irb",),
    ),
    "basel3": Base(
        "Advanced IRB, output floor, conservation buffer and leverage ratio",
        lambda s: _basel3(InternalRatings(basel=3), s),
        ("irb", "basel3", *_BASEL3),
    ),
    "basel3-firb": Base(
        "The same with foundation IRB",
        lambda s: _basel3(InternalRatings(basel=3, foundation=True), s),
        ("irb", "basel3", *_BASEL3),
    ),
    "basel3-sa": Base(
        "Revised standardised weights, conservation buffer and leverage ratio",
        lambda s: _basel3(Standardised(basel=3), s),
        _BASEL3,
    ),
    "crr3": Base(
        "The EU's rules in force: tiers, Pillar 2, hybrid PDs, IFRS 9 and the floor of 2026",
        _crr3,
        ("irb", "crr3", "tiers", "ttc.hybrid", "ifrs9", _PROVISIONS, *_BASEL3),
    ),
    "irb-2001-jan": Base(
        "Draft IRB curves of January 2001",
        lambda s: [drafts.Draft(drafts.january_2001_risk_weight)],
    ),
    "irb-2001-nov": Base(
        "Draft IRB curves of November 2001",
        lambda s: [drafts.Draft(drafts.november_2001_risk_weight)],
    ),
    "irb-2002": Base(
        "Draft IRB curves of October 2002",
        lambda s: [
            drafts.Draft(
                drafts.october_2002_risk_weight, ("exposure_class", "maturity", "turnover")
            )
        ],
    ),
}

# Systems whose banks take these bases in turn.
MIXES = {"basel2-mixed": ("basel2-sa", "basel2-irb")}

# Modifiers apply in this order, however a regime lists them.
MODIFIERS = {
    "ttc": Modifier(
        "Through-the-cycle PDs", lambda s: inputs.ThroughTheCycle(s.ttc.weight), ("ttc.weight",)
    ),
    "hybrid-pd": Modifier(
        "PDs that follow 30% of the cycle",
        lambda s: inputs.ThroughTheCycle(s.ttc.hybrid),
        ("ttc.hybrid",),
    ),
    "average-pd": Modifier(
        "Five-year average PDs", lambda s: inputs.AveragePd(s.average_pd.quarters), ("average_pd",)
    ),
    "downturn-lgd": Modifier(
        "A higher, constant LGD", lambda s: inputs.DownturnLgd(s.lgd.downturn), ("lgd.downturn",)
    ),
    "cyclical-lgd": Modifier(
        "LGD that rises with defaults", lambda s: inputs.CyclicalLgd(s.lgd.form), ("lgd.form",)
    ),
    "confidence": Modifier(
        "An IRB confidence level that moves with growth",
        lambda s: inputs.CyclicalConfidence(s.confidence.slope),
        ("confidence", _CYCLICAL),
    ),
    "ar": Modifier(
        "Autoregressive filter on the requirement",
        lambda s: Autoregressive(s.ar.speed),
        ("ar", _CYCLICAL),
    ),
    "multiplier": Modifier(
        "Scales the requirement up in booms and down in slumps",
        lambda s: CycleMultiplier(s.multiplier),
        ("multiplier", _CYCLICAL),
    ),
    "ccyb": Modifier(
        "Countercyclical buffer", lambda s: Countercyclical(s.ccyb), ("ccyb", _CYCLICAL)
    ),
    "syrb": Modifier(
        "Systemic risk buffer on one class of loan",
        lambda s: Sectoral(s.syrb, s.ccyb),
        ("syrb", *(f"ccyb.{name}" for name in Sectoral.SHARED), _CYCLICAL),
    ),
    "tiers": Modifier(
        "CET1, AT1 and Tier 2, with Pillar 2 and other risks", lambda s: Tiers(), ("tiers",)
    ),
    "ltv": Modifier(
        "Loan-to-value cap on new secured loans",
        lambda s: FixedCap(s.ltv.cap),
        ("ltv", "standards.usual_ltv", "standards.ltv_spread", "standards.ltv_response", _CYCLICAL),
    ),
    "el": Modifier(
        "Provisions for a year's expected loss", lambda s: provisions.ExpectedLoss(), (_PROVISIONS,)
    ),
    "dynamic": Modifier(
        "Dynamic provisions, on each rating's expected loss",
        lambda s: provisions.DynamicProvisions(s.dynamic),
        ("dynamic.years", "dynamic.cap", _PROVISIONS),
    ),
    "dynamic-spain": Modifier(
        "Spain's dynamic provisions, as published",
        lambda s: provisions.SpanishProvisions(s.dynamic),
        ("dynamic.floor", "dynamic.cap", _PROVISIONS),
    ),
    "cycle-reserve": Modifier(
        "Economic cycle reserve",
        lambda s: provisions.CycleReserve(s.reserve),
        ("reserve", _PROVISIONS),
    ),
    "ifrs9": Modifier(
        "IFRS 9 provisions, with staging",
        lambda s: provisions.Ifrs9(s.ifrs9),
        ("ifrs9", _PROVISIONS),
    ),
    "cecl": Modifier(
        "Provisions for lifetime expected loss", lambda s: provisions.Cecl(), (_PROVISIONS,)
    ),
    "var-buffer": Modifier(
        "Banks size their own buffer by value at risk", lambda s: SizedBuffer(), ("var_buffer",)
    ),
    "ttc-buffer": Modifier(
        "Banks size it through the cycle",
        lambda s: SizedBuffer("ttc"),
        ("var_buffer", "banks.cushion"),
    ),
    "best-buffer": Modifier(
        "Banks weigh its cost against lost lending",
        lambda s: SizedBuffer("best"),
        ("var_buffer", "banks.cushion", "banks.lost_lending"),
    ),
}


# How reports name each base, mix and modifier.
TITLES = {
    "basel1": "Basel I",
    "basel2-sa": "Basel II standardised",
    "basel2-irb": "Basel II IRB",
    "basel2-firb": "Basel II foundation IRB",
    "basel3": "Basel III IRB",
    "basel3-firb": "Basel III foundation IRB",
    "basel3-sa": "Basel III standardised",
    "crr3": "EU rules (CRR3)",
    "irb-2001-jan": "Draft IRB of January 2001",
    "irb-2001-nov": "Draft IRB of November 2001",
    "irb-2002": "Draft IRB of October 2002",
    "basel2-mixed": "Basel II, half on IRB",
    "ttc": "long-run PDs",
    "hybrid-pd": "hybrid PDs",
    "average-pd": "five-year PDs",
    "downturn-lgd": "downturn LGD",
    "cyclical-lgd": "cyclical LGD",
    "confidence": "cyclical confidence level",
    "ar": "autoregressive filter",
    "multiplier": "multiplier",
    "ccyb": "countercyclical buffer",
    "syrb": "sectoral buffer",
    "tiers": "tiers of capital",
    "ltv": "loan-to-value cap",
    "el": "expected-loss provisions",
    "dynamic": "dynamic provisions",
    "dynamic-spain": "Spain's dynamic provisions",
    "cycle-reserve": "cycle reserve",
    "ifrs9": "IFRS 9",
    "cecl": "CECL",
    "var-buffer": "own buffer by value at risk",
    "ttc-buffer": "own buffer through the cycle",
    "best-buffer": "own buffer by cost and benefit",
}
_BASE = "|".join([*BASES, *MIXES])
_KIND = rf"(?:{_BASE})(?![\w-])(?:\+[\w-]+)*"
_STAGE = rf"{_KIND}(?:/{_KIND})*(?:@(?:\d{{4}}(?:Q\d)?|now))?"
_CODE = re.compile(rf"(?<![\w`./\\=+-]){_STAGE}(?:,{_STAGE})*(?![\w`-]|[./\\]\w)")


def in_words(text: str) -> str:
    """A text with each regime's code spelt out, such as "Basel II IRB + dynamic provisions".

    A code that is part of a file's name, or that stands in `backticks`, is left as it is.
    """

    def spelt_out(stage: str) -> str:
        spec, _, date = stage.partition("@")
        kinds = [kind.split("+") for kind in spec.split("/")]
        name = " / ".join(" + ".join(TITLES.get(part, part) for part in kind) for kind in kinds)
        return f"{name} from {date}" if date else name

    return _CODE.sub(lambda code: ", then ".join(map(spelt_out, code[0].split(","))), text)


def base_meanings() -> dict[str, str]:
    """What each base and each mix of bases is, in words."""
    mixes = {name: f"Half the banks each on {' and '.join(both)}" for name, both in MIXES.items()}
    return {name: base.about for name, base in BASES.items()} | mixes
