"""The settings of the regulator and its rules."""

from typing import Any, Literal, Self

from pydantic import model_validator

from ..core.schema import Group, setting

BASEL2 = "published: Basel II (2006)"
BASEL3 = "published: Basel III (2011, 2017)"
CRR = "published: Regulation (EU) 575/2013, as amended in 2024"
EU_BANKS = "judgement: near the mean of large EU banks in December 2025"
PEURA = "published: Peura and Jokivuolle (2003)"
REPULLO = "Repullo, Saurina and Trucharte (2010)"
FLOOR_PHASE_IN = {2023: 0.5, 2024: 0.55, 2025: 0.6, 2026: 0.65, 2027: 0.7}  # RBC90.1


class RegulatorSettings(Group):
    """The minimum capital ratio, the point of failure, and the data that the regulator sees."""

    minimum: float = setting(
        0.08, "Minimum capital ratio", "share of RWA", 0.01, 0.5, BASEL2, twin=False
    )
    failure: float = setting(
        0.04, "Capital ratio at which a bank fails", "share of RWA", 0, 0.5, twin=False
    )
    counts_provisions: bool = setting(
        False,
        "Count provisions above expected loss as capital, up to Basel's caps",
        source="choice",
        twin=False,
    )
    weight_scale: float = setting(
        1.0, "Factor on all credit risk weights", "multiple", 0.05, 20, "choice", twin=False
    )
    strict_payouts: bool = setting(
        False,
        "Allow no payout that takes a bank into its buffers, and none in the quarter of a failure",
        source="choice",
        twin=False,
    )
    lag: int = setting(1, "Delay before data are published", "quarters", 1, 12)
    revision_noise: float = setting(
        0.0, "Standard deviation of the error in published GDP growth", "a year", 0, 0.05
    )


class RuleSettings(Group):
    """The settings of a rule. The twin has no rule but a cap, which its own regime carries."""

    twin = False


class IrbSettings(RuleSettings):
    """The settings of the internal ratings-based (IRB) formula."""

    confidence: float = setting(
        0.999, "Confidence level of the IRB formula", "probability", 0.9, 0.99999, BASEL2
    )


class Basel3Settings(RuleSettings):
    """Basel III's conservation buffer, leverage ratio and output floor."""

    conservation: float = setting(0.025, "Conservation buffer", "share of RWA", 0, 0.2, BASEL3)
    leverage: float = setting(0.03, "Minimum leverage ratio", "share of loans", 0, 0.3, BASEL3)
    output_floor: float = setting(0.725, "Output floor", "share of standardised RWA", 0, 1, BASEL3)
    floor_year: int = setting(
        0,
        "Take the floor of this year of its phase-in, from 2023; 0 for none",
        "year",
        0,
        2100,
        "choice",
    )
    floor_start: int = setting(
        0,
        "Quarter in which the floor starts its phase-in; 0 if it is in force throughout",
        "quarter",
        0,
        2000,
        "choice",
    )
    floor_step: int = setting(
        4, "Time between the steps of that phase-in; 0 for no steps", "quarters", 0, 40, BASEL3
    )

    @property
    def floor(self) -> float:
        return FLOOR_PHASE_IN.get(self.floor_year, self.output_floor)

    @model_validator(mode="after")
    def _one_floor(self) -> Self:
        if 0 < self.floor_year < min(FLOOR_PHASE_IN):
            raise ValueError(
                "Setting basel3.floor_year must be 2023 or later. Or set the floor to 0."
            )
        if self.floor_year and self.output_floor != 0.725:
            raise ValueError(
                "Settings basel3.floor_year and output_floor both set the floor. Keep one."
            )
        if self.floor_year and self.floor_start:
            raise ValueError(
                "Setting basel3.floor_year holds the floor at one step, and floor_start takes it "
                "through them all. Keep one."
            )
        return self


class Crr3Settings(RuleSettings):
    """The EU's output floor, and what its weights assume where a loan's own figures are unknown."""

    year: int = setting(2026, "Year whose output floor applies", "year", 2014, 2100, CRR)
    low_risk_mortgages: bool = setting(
        True, "Lower weights on mortgages in the floor until 2032, a member state's option"
    )
    ltv: float = setting(0.6, "Loan over value of a mortgage that gives none", "ratio", 0.01, 2)
    downturn: float = setting(
        0.08, "What a downturn adds to normal LGD; a tape's holds it already", "share of loan", 0, 1
    )


def _by_bank(value: float, meaning: str, unit: str, high: float, source: str = EU_BANKS) -> Any:
    return setting((value,), f"{meaning}, which banks take in turn", unit, 0, high, source)


class TierSettings(RuleSettings):
    """Each bank's own requirements, instruments and other business, in a regime with tiers."""

    pillar2: tuple[float, ...] = _by_bank(0.02, "Pillar 2 requirements", "share of RWA", 0.2)
    guidance: tuple[float, ...] = _by_bank(
        0.0125, "Pillar 2 guidance", "share of RWA", 0.2, "judgement"
    )
    systemic: tuple[float, ...] = _by_bank(0.015, "Systemic buffers", "share of RWA", 0.2)
    additional_tier1: tuple[float, ...] = _by_bank(0.016, "Usual AT1", "share of RWA", 0.2)
    tier2: tuple[float, ...] = _by_bank(0.025, "Usual Tier 2", "share of RWA", 0.2)
    other_rwa: tuple[float, ...] = _by_bank(
        0.28, "RWA for market and operational risk", "multiple of credit RWA", 10
    )
    other_assets: tuple[float, ...] = _by_bank(
        0.5, "Other leverage exposure", "multiple of loans", 50, "judgement"
    )
    at1_spread: float = setting(0.04, "AT1's coupon over the funding cost", "a year", 0, 0.3)
    tier2_spread: float = setting(0.02, "Tier 2's coupon over it", "a year", 0, 0.3)
    speed: float = setting(
        0.1, "Speed at which those amounts follow the bank's size", "a quarter", 0, 1
    )


class TtcSettings(RuleSettings):
    """The weights of the long-run PD under `ttc` and `hybrid-pd`."""

    weight: float = setting(
        1.0, "Weight of the long-run PD in its blend with today's", "share", 0, 1
    )
    hybrid: float = setting(0.7, "The same weight under hybrid-pd", "share", 0, 1)


class AveragePdSettings(RuleSettings):
    """The window of the moving average under `average-pd`."""

    quarters: int = setting(20, "Window of realised defaults", "quarters", 1, 120, BASEL2)


class LgdSettings(RuleSettings):
    """The settings of `cyclical-lgd` and `downturn-lgd`."""

    form: Literal["repullo", "zsamboki", "resti"] = setting(
        "repullo", "Form of cyclical-lgd: repullo, zsamboki or resti", source="choice"
    )
    downturn: float = setting(0.08, "What downturn-lgd adds to normal LGD", "share of loan", 0, 1)


class MultiplierSettings(RuleSettings):
    """The settings of the business-cycle multiplier on risk weights."""

    indicator: Literal[
        "gdp", "credit", "stocks", "credit-to-gdp", "bank-credit", "bank-profit", "bank-provisions"
    ] = setting(
        "gdp",
        "What it follows: gdp, credit, stocks, credit-to-gdp, bank-credit, bank-profit or "
        "bank-provisions",
        source="choice",
    )
    bound: float = setting(1.0, "Furthest that it goes from 1", "share", 0, 1, "choice")
    floored: bool = setting(
        False, "Measure from the worst reading yet, so it is never below 1", source="choice"
    )
    alpha: float = setting(
        0.081,
        "Strength of the multiplier",
        "per standard deviation",
        0,
        1,
        f"published: {REPULLO}, fitted by them to Spain",
    )


class ArSettings(RuleSettings):
    """The speed of the autoregressive filter on risk weights."""

    speed: float = setting(
        0.306,
        "Share of the distance to the formula that is closed",
        "a year",
        0,
        1,
        f"published: {REPULLO}, fitted by them to Spain",
    )


class ConfidenceSettings(RuleSettings):
    """The response of the IRB confidence level to GDP growth, under `confidence`."""

    slope: float = setting(
        0.1,
        "Rise in the IRB stress as GDP growth rises by one standard deviation",
        "standard deviations",
        0,
        1,
    )


class CcybSettings(RuleSettings):
    """The settings of the countercyclical capital buffer."""

    trigger: Literal["gap", "growth"] = setting(
        "gap", "Credit-to-GDP gap, or annual credit growth: gap or growth", source=BASEL3
    )
    low: float = setting(
        0.02, "Reading at which the buffer starts to rise", "fraction", -0.5, 0.5, BASEL3
    )
    high: float = setting(0.10, "Reading at which it is full", "fraction", -0.5, 1, BASEL3)
    maximum: float = setting(0.025, "The full buffer", "share of RWA", 0, 0.2, BASEL3)
    neutral: float = setting(0.0, "The buffer in normal times", "share of RWA", 0, 0.2, "choice")
    delay: int = setting(4, "Notice of an increase", "quarters", 0, 20, BASEL3)
    speed: float = setting(
        1.0, "Fastest rise; 1 for no limit", "share of RWA a year", 0.001, 1, "choice"
    )
    release_below: float = setting(0.0, "GDP growth under which it is released", "a year", -1, 0.1)
    release_losses: float = setting(
        1.0, "A year's losses above which it is released; 1 for never", "share of loans", 0, 1
    )
    release_bad_loans: float = setting(
        1.0, "Bad loans above which it is released; 1 for never", "share of loans", 0, 1
    )
    bans_dividends: bool = setting(
        False, "Allow no dividends while the reason for a release lasts", source="choice"
    )


class SyrbSettings(RuleSettings):
    """The systemic risk buffer on one class of loan."""

    rate: float = setting(0.03, "The buffer", "share of that class's RWA", 0, 0.3, "choice")
    exposure_class: Literal[
        "mortgage", "commercial_property", "corporate", "retail", "revolving"
    ] = setting(
        "mortgage",
        "The class: mortgage, commercial_property, corporate, retail or revolving",
        source="choice",
    )
    releasable: bool = setting(
        True, "Release and rebuild it as the countercyclical buffer would be", source="choice"
    )


class LtvSettings(RuleSettings):
    """The level of the loan-to-value cap."""

    cap: float = setting(0.8, "Largest new loan over its collateral", "ratio", 0.1, 2, "choice")


class ReserveSettings(RuleSettings):
    """The settings of the economic cycle reserve."""

    alpha: float = setting(
        0.5, "Strength of the multiplier on expected loss", "per standard deviation", 0, 3
    )
    through: Literal["profit", "distributions"] = setting(
        "profit", "How cycle-reserve is built: profit or distributions", source="choice"
    )


class Ifrs9Settings(RuleSettings):
    """The test that moves a loan to IFRS 9's stage 2, and the discounting of its losses."""

    staging: Literal["long-run", "outlook"] = setting(
        "long-run", "The PD that decides a loan's stage: long-run or outlook", source="choice"
    )
    pd_increase: float = setting(
        2.0, "Rise in that PD that moves a loan to stage 2", "multiple", 1, 1000
    )
    low_risk: float = setting(0.003, "PD under which a loan stays in stage 1", "a year", 0, 1)
    discount_rate: float = setting(0.0, "Rate at which losses are discounted", "a year", 0, 0.5)
    pool_sd: float = setting(
        0.7,
        "In a stress test, standard deviation of the change in a loan's PD since it was made",
        "logs",
        0.01,
        3,
        "fitted: EU banks' stage 2 share of 9% in 2020",
    )


class DynamicSettings(RuleSettings):
    """The size and limits of the dynamic provisioning fund."""

    years: float = setting(2.0, "Expected loss set aside on a new loan (α)", "years", 0, 10)
    cap: float = setting(
        1.25, "Largest fund", "multiple of α × loans", 0, 10, "published: Banco de España's rule"
    )
    floor: float = setting(
        0.33,
        "Least fund under dynamic-spain",
        "multiple of α × loans",
        0,
        1,
        "published: Banco de España's rule",
    )


class VarBufferSettings(RuleSettings):
    """The confidence level and horizon with which banks size their own buffer."""

    confidence: float = setting(
        0.99, "Probability of staying above the requirement", "probability", 0.5, 0.998, PEURA
    )
    quarters: int = setting(10, "Horizon", "quarters", 1, 40, PEURA)


class ChannelSettings(Group):
    """The channels from the cycle to credit, which `explain` switches off in turn."""

    demand: bool = setting(True, "Firms' demand follows the output gap", source="choice")
    losses: bool = setting(
        True, "Banks bear actual defaults, not their long-run mean", source="choice"
    )
    migration: bool = setting(
        True, "The drift of ratings moves risk weights", source="choice", twin=False
    )
    pd: bool = setting(True, "PDs in rules and prices follow the cycle", source="choice")
    lgd: bool = setting(True, "LGD follows the cycle", source="choice")
    provisions: bool = setting(True, "The provisioning rule applies", source="choice", twin=False)
    countercyclical: bool = setting(
        True, "Multipliers, cyclical buffers and caps apply", source="choice"
    )
    feedback: bool = setting(True, "Credit affects output and defaults", source="choice")
    prices: bool = setting(True, "Property prices move demand, defaults and LGD", source="choice")
    standards: bool = setting(True, "Lending standards move", source="choice")
    overhang: bool = setting(
        True, "Debt overhang raises defaults and lowers output", source="choice"
    )
    plan: bool = setting(
        True, "Banks count on earnings to reach their target", source="choice", twin=False
    )
    bad_loans: bool = setting(True, "Defaulted loans stay on banks' books", source="choice")
    scars: bool = setting(True, "Bad loans weigh on appetite, prices and output", source="choice")
    bank_risk: bool = setting(True, "Each bank's borrowers share a factor", source="choice")
    failures: bool = setting(
        True, "A failed bank's borrowers lose credit", source="choice", twin=False
    )


class PolicySettings(Group):
    """All the settings of the regulator and its rules, by group."""

    regulator: RegulatorSettings = RegulatorSettings()
    irb: IrbSettings = IrbSettings()
    basel3: Basel3Settings = Basel3Settings()
    crr3: Crr3Settings = Crr3Settings()
    tiers: TierSettings = TierSettings()
    ttc: TtcSettings = TtcSettings()
    average_pd: AveragePdSettings = AveragePdSettings()
    lgd: LgdSettings = LgdSettings()
    multiplier: MultiplierSettings = MultiplierSettings()
    ar: ArSettings = ArSettings()
    confidence: ConfidenceSettings = ConfidenceSettings()
    ccyb: CcybSettings = CcybSettings()
    syrb: SyrbSettings = SyrbSettings()
    ltv: LtvSettings = LtvSettings()
    dynamic: DynamicSettings = DynamicSettings()
    reserve: ReserveSettings = ReserveSettings()
    ifrs9: Ifrs9Settings = Ifrs9Settings()
    var_buffer: VarBufferSettings = VarBufferSettings()
    channels: ChannelSettings = ChannelSettings()
