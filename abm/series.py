"""The series that a run records. Each is declared once, and the manual's tables come from here."""

from dataclasses import KW_ONLY, dataclass

SUMMED = ("amount", "count")


@dataclass(frozen=True)
class RecordedSeries:
    """A column of the results: what it means, where it is read, and how it adds up over banks.

    An amount or a count is summed over banks. Any other series of a bank needs `weight` or `per`.

    Parameters
    ----------
    name : str
        The column's name.
    meaning : str
        What it is, in words.
    unit : str
        "amount" for money, "count", or any other word, such as "ratio".
    read : str, optional
        The attribute that holds it. By default that is its name.
    weight : str, optional
        The amount by which banks' values are weighted in the system's mean.
    per : str, optional
        The amount by which what is read is divided. For the system, both are summed first.

    Examples
    --------
    >>> import creditcycle as cc
    >>> cc.RecordedSeries("leverage", "Equity over loans", "ratio", read="equity", per="credit").per
    'credit'
    """

    name: str
    meaning: str
    unit: str
    _: KW_ONLY
    read: str = ""
    weight: str = ""
    per: str = ""


_S = RecordedSeries

# These are read from the model.
OF_THE_ECONOMY = (
    _S("gdp_growth", "GDP growth on the quarter, with feedback", "logs", read="cycle.growth"),
    _S(
        "credit_factor",
        "How good the quarter is for borrowers. Zero is usual, and below −1 is bad",
        "standard deviations",
        read="cycle.factor",
    ),
    _S(
        "downturn",
        "A bad quarter for borrowers. Every regime has the same downturns, because the effects of "
        "credit are left out. With `run.episode`, those quarters instead",
        "true or false",
        read="cycle.downturn",
    ),
    _S("recession", "The business cycle's low state", "true or false", read="cycle.recession"),
    _S("output_gap", "Output against its usual level", "logs", read="cycle.output_gap"),
    _S("credit_effect", "How much credit adds to output", "logs", read="cycle.credit_effect"),
    _S("annual_gdp_growth", "GDP growth on the year", "logs", read="statistics.actual.gdp_growth"),
    _S(
        "credit_growth", "Credit growth on the year", "logs", read="statistics.actual.credit_growth"
    ),
    _S(
        "quarterly_credit_growth",
        "Credit growth on the quarter",
        "logs",
        read="statistics.quarterly_credit_growth",
    ),
    _S(
        "stock_return",
        "The past year's return on shares, against trend",
        "logs",
        read="statistics.actual.stock_return",
    ),
    _S(
        "credit_gap",
        "Credit over GDP, less its trend",
        "ratio",
        read="statistics.actual.credit_gap",
    ),
    _S("default_rate", "Defaults, by count of firms", "a year", read="firms.default_rate"),
    _S(
        "spread",
        "The rate on new loans, over the funding rate. In a quarter with none, the last one stands",
        "a year",
        read="market.spread",
    ),
    _S("events", "Policy events started so far", "count", read="events.count"),
    _S(
        "property_price",
        "Real property prices against trend, which is 1 on trend",
        "index",
        read="statistics.actual.property_price",
    ),
    _S("overhang", "Debt beyond what the economy is used to", "logs", read="overhang.level"),
)

# These are read from each bank, at the end of the quarter.
OF_BANKS = (
    _S("credit", "Performing loans", "amount", read="loans"),
    _S("asked", "The loans that there would be if no request had been cut", "amount"),
    _S("allowance", "Provisions held against performing loans", "amount"),
    _S("deposits", "All funding other than equity", "amount"),
    _S("equity", "Book equity", "amount"),
    _S(
        "capital",
        "Total capital: equity less deductions, any provisions that count, AT1 and Tier 2",
        "amount",
        read="own_funds",
    ),
    _S("rwa", "Risk-weighted assets", "amount"),
    _S(
        "buffer",
        "The regulator's buffers",
        "share of RWA",
        read="requirements.buffer",
        weight="rwa",
    ),
    _S("own_buffer", "The buffer that banks aim for above those", "share of RWA", weight="rwa"),
    _S("profit", "The quarter's profit", "amount"),
    _S("losses", "The quarter's specific provisions, on the loans that defaulted in it", "amount"),
    _S("dividends", "The quarter's dividends", "amount"),
    _S("injections", "The quarter's new equity, from shareholders and from resolution", "amount"),
    _S("issuance", "The part of that from shareholders", "amount"),
    _S("leverage_bound", "Banks bound by the leverage ratio", "count", read="leverage_binds"),
    _S("floor_bound", "Banks bound by the output floor", "count", read="floor_binds"),
    _S("breaches", "Banks below the minimum", "count", read="in_breach"),
    _S(
        "failures",
        "Banks recapitalised in the quarter. One failure can take many quarters",
        "count",
        read="failed",
    ),
    _S(
        "standards",
        "How much looser than usual lending is, before any loan-to-value cap",
        "logs",
        weight="credit",
    ),
    _S("rationing", "The share of `asked` that was refused", "ratio", read="refused", per="asked"),
    _S(
        "requirement",
        "Required capital with buffers, over loans",
        "ratio",
        read="required_capital",
        per="credit",
    ),
    _S("capital_ratio", "Capital over risk-weighted assets", "ratio", read="own_funds", per="rwa"),
    _S(
        "borrower_pd",
        "The long-run PD of borrowers, weighted by loans",
        "a year",
        read="expected_defaults",
        per="credit",
    ),
    _S("gross_loans", "All loans, whether or not they perform", "amount"),
    _S(
        "bad_loans",
        "Non-performing loans, as a share of all loans",
        "ratio",
        read="bad.gross",
        per="gross_loans",
    ),
    _S(
        "specific_provisions",
        "Provisions held against bad loans, or IFRS 9's stage 3",
        "amount",
        read="bad.provisions",
    ),
    _S(
        "write_offs",
        "The quarter's write-offs, on bad loans that were resolved",
        "amount",
        read="bad.written_off",
    ),
    _S("credit_rwa", "Risk-weighted assets for credit risk, before any output floor", "amount"),
)

# These are added where a regime has tiers of capital.
OF_TIERS = (
    _S("cet1", "Common Equity Tier 1 (CET1)", "amount"),
    _S("additional_tier1", "Additional Tier 1 (AT1)", "amount"),
    _S("tier2", "Tier 2, with any provisions that count", "amount", read="all_tier2"),
    _S("coupons", "The quarter's coupons on AT1", "amount"),
    _S("leverage_exposure", "The exposure that the leverage ratio counts", "amount"),
    _S("cet1_ratio", "CET1 over risk-weighted assets", "ratio", read="cet1", per="rwa"),
    _S("leverage_ratio", "Tier 1 over exposure", "ratio", read="tier1", per="leverage_exposure"),
    _S(
        "pillar2",
        "The Pillar 2 requirement",
        "share of RWA",
        read="requirements.pillar2",
        weight="rwa",
    ),
    _S("guidance", "Pillar 2 guidance", "share of RWA", read="requirements.guidance", weight="rwa"),
    _S(
        "cet1_requirement",
        "The CET1 that meets all three minimums, before buffers",
        "share of RWA",
        read="cet1_needed",
        per="rwa",
    ),
    _S(
        "mda_distance",
        "The CET1 ratio, less the MDA trigger: that requirement and the buffers",
        "share of RWA",
        read="above_trigger",
        per="rwa",
    ),
    _S(
        "unusable_buffer",
        "The part of the buffers that the leverage ratio keeps banks from using",
        "share of RWA",
        per="rwa",
    ),
)
