"""The settings of the cycle, of booms, and of their links to credit."""

from ...core.schema import Group, setting


class CycleSettings(Group):
    """The business cycle, a two-state Markov chain, and the credit factor that it drives."""

    enter_recession: float = setting(0.05, "Probability that a recession starts", "a quarter", 0, 1)
    stay_in_recession: float = setting(0.75, "Probability that it goes on", "a quarter", 0, 0.99)
    expansion_growth: float = setting(0.009, "Mean growth in expansion", "a quarter", -0.05, 0.05)
    recession_growth: float = setting(-0.004, "Mean growth in recession", "a quarter", -0.1, 0.05)
    noise: float = setting(0.005, "Standard deviation within a state", "a quarter", 0.0001, 0.05)
    gap_memory: float = setting(0.92, "Persistence of the output gap", "a quarter", 0, 0.99)
    growth_memory: float = setting(
        0.8, "Persistence of the credit factor's growth part", "a quarter", 0, 0.99
    )
    growth_weight: float = setting(
        0.75, "Weight of growth in the credit factor", "correlation", 0, 1
    )
    other_memory: float = setting(
        0.9, "Persistence of the credit factor's other part", "a quarter", 0, 0.99
    )
    factor_limit: float = setting(3.5, "Bound on the credit factor", "standard deviations", 1.5, 6)
    factor_scale: float = setting(
        1.0, "Scale of the credit factor, before prices and overhang", "multiple", 0.05, 2
    )
    forecast_mean: float = setting(
        0.0, "Mean of the credit factor, in banks' PD models", "standard deviations", -2, 2
    )
    forecast_spread: float = setting(
        1.0, "Its standard deviation in them", "standard deviations", 0.1, 3
    )
    forecast_memory: float = setting(
        0.0, "Its persistence in them; 0 takes the cycle's own", "a quarter", 0, 0.99
    )


class PriceSettings(Group):
    """The dynamics of property prices, and their effects on demand, defaults and recoveries."""

    noise: float = setting(0.0, "Shocks to property prices", "a quarter", 0, 0.1)
    momentum: float = setting(0.0, "Share of last quarter's rise that repeats", "share", 0, 0.95)
    growth: float = setting(0.0, "Response of prices to GDP growth", "elasticity", 0, 3)
    credit: float = setting(0.0, "Response to last quarter's credit growth", "elasticity", 0, 1)
    reversion: float = setting(0.0, "Pull of prices back to trend", "a quarter", 0, 0.2)
    demand: float = setting(0.0, "Response of credit demand to prices", "elasticity", 0, 2)
    factor: float = setting(
        0.0, "Response of the credit factor to average price growth", "standard deviations", 0, 50
    )
    memory: float = setting(0.8, "Persistence of that average", "a quarter", 0, 0.99)
    recovery: float = setting(
        0.0, "Response of recoveries on secured loans to prices", "elasticity", 0, 2
    )
    valuation_memory: float = setting(
        0.92, "Persistence of the prices at which collateral was valued", "a quarter", 0, 0.99
    )


class StandardsSettings(Group):
    """Lending standards: risk appetite, the response to capital, and loan-to-value ratios."""

    noise: float = setting(0.0, "Shocks to the appetite that all banks share", "a quarter", 0, 0.3)
    memory: float = setting(0.98, "Persistence of that appetite", "a quarter", 0, 0.999)
    drift: float = setting(
        0.0, "Standard deviation of a slow drift in that appetite", "a quarter", 0, 0.1
    )
    drift_memory: float = setting(0.92, "Persistence of the drift", "a quarter", 0, 0.99)
    prices: float = setting(0.0, "Its rise with average price growth", "a quarter", 0, 1)
    capital: float = setting(
        0.0, "Response to projected capital below its target", "elasticity", 0, 3
    )
    own_spread: float = setting(0.0, "Standard deviation of bank-specific appetite", "logs", 0, 0.5)
    own_memory: float = setting(
        0.95, "Persistence of bank-specific appetite", "a quarter", 0, 0.999
    )
    laxity: float = setting(
        0.0, "Penalty on a loan made on looser standards than peers'", "standard deviations", 0, 2
    )
    seasoning: int = setting(12, "Age at which that penalty applies in full", "quarters", 1, 40)
    usual_ltv: float = setting(0.7, "Mean loan over value at usual standards", "ratio", 0.1, 1.5)
    ltv_spread: float = setting(0.25, "Its standard deviation over borrowers", "logs", 0.01, 1)
    ltv_response: float = setting(0.5, "Its response to standards", "elasticity", 0, 1)


class OverhangSettings(Group):
    """How debt overhang builds up, and its effects on defaults and output."""

    habit: float = setting(0.064, "Speed at which debt comes to be usual", "a quarter", 0, 1)
    speed: float = setting(0.076, "Speed at which unusual debt is felt", "a quarter", 0, 1)
    factor: float = setting(
        0.0, "Fall in the credit factor for a unit of overhang", "standard deviations", 0, 50
    )
    centre: float = setting(0.025, "Overhang that leaves the factor as it is", "logs", 0, 0.2)
    output: float = setting(0.0, "Drag of overhang on output", "elasticity", 0, 1)
    threshold: float = setting(0.0, "Overhang below which defaults do not rise", "logs", 0, 0.2)
    repayment: float = setting(1.0, "Weight of credit growth below trend in it", "share", 0, 1)
    income: float = setting(1.0, "Weight of the output gap, set against credit", "share", 0, 1)
    smoothing: float = setting(1.0, "Speed at which credit growth is felt", "a quarter", 0.01, 1)


class BadLoanSettings(Group):
    """How long defaulted loans stay on banks' books, and what they do while they are there."""

    workout: float = setting(0.0, "Mean wait for resolution, when they are few", "quarters", 0, 40)
    congestion: float = setting(
        0.077, "Bad loans that double that wait", "share of loans", 0.001, 1
    )
    longest: float = setting(9.0, "Longest mean wait", "quarters", 0, 40)
    usual: float = setting(
        0.03, "Bad loans beyond which there is an excess", "share of loans", 0, 1
    )
    capital: float = setting(
        0.0, "Rise in a bank's target ratio with its excess", "multiple", 0, 2, twin=False
    )
    contagion: float = setting(
        0.0,
        "Least excess that investors suspect a bank of",
        "multiple of the system's",
        0,
        2,
        twin=False,
    )
    appetite: float = setting(0.0, "Fall in appetite with the system's excess", "a quarter", 0, 2)
    centre: float = setting(0.008, "Excess that leaves appetite as it is", "share of loans", 0, 0.1)
    prices: float = setting(0.0, "Fall in property prices with the excess", "a quarter", 0, 0.5)
    output: float = setting(0.0, "Drag of the excess on output", "elasticity", 0, 1)
    lasting: float = setting(0.0, "Output that the excess takes for good", "a quarter", 0, 0.2)


class MacroSettings(Group):
    """The published series that only rules use: the credit-to-GDP ratio and stock returns."""

    credit_to_gdp: float = setting(1.0, "Credit over annual GDP, on trend", "ratio", 0.01, 5)
    stock_volatility: float = setting(0.17, "Standard deviation of stock returns", "a year", 0, 1)
    stock_correlation: float = setting(
        0.3, "Their correlation with quarterly growth", "correlation", -1, 1
    )


class HistorySettings(Group):
    """How observed data enter a replay or a counterfactual."""

    growth_limit: float = setting(
        0.03, "Largest distance of growth from trend that firms feel", "a quarter", 0.001, 1
    )
    trend_memory: float = setting(0.98, "Persistence of trend growth", "a quarter", 0.8, 1)
    settle: int = setting(24, "Calm quarters between warm-up and history", "quarters", 0, 100)
    real_time: bool = setting(
        False, "Rules in a counterfactual see statistics without hindsight", source="choice"
    )


class FeedbackSettings(Group):
    """The effects of credit supply on output, and of refused credit on a firm's default risk."""

    output: float = setting(0.10, "Response of output to credit over demand", "elasticity", 0, 0.5)
    spending: float = setting(0.0, "Response to average credit growth", "elasticity", 0, 1.5)
    spending_memory: float = setting(0.75, "Persistence of that average", "a quarter", 0, 0.99)
    speed: float = setting(0.5, "Share of the response that arrives", "a quarter", 0, 1)
    hysteresis: float = setting(
        0.0, "Share of a crisis's loss of output that is permanent", "share", 0, 1
    )
    default: float = setting(
        0.15, "Penalty on a firm that is refused everything", "standard deviations", 0, 2
    )
