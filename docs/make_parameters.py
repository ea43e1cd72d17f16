"""Print parameters.md from the estimated economy's file and the settings' declarations."""

import pandas as pd

from creditcycle.abm.economy.economies import read_economy

# Each setting of the equations in model.md, with its symbol there if it has one.
SECTIONS = {
    "GDP": r"""
        cycle.enter_recession cycle.stay_in_recession cycle.expansion_growth=\mu_0
        cycle.recession_growth=\mu_1 cycle.noise=\sigma_g cycle.gap_memory=\rho_y""",
    "Property prices": r"""
        prices.momentum=\pi_m prices.growth=\pi_g prices.credit=\pi_c prices.reversion=\pi_r
        bad_loans.prices=\pi_E prices.noise=\sigma_p prices.memory""",
    "Appetite": r"""
        standards.memory=\rho_a standards.prices=\alpha_p bad_loans.appetite=\alpha_E
        bad_loans.centre=E_0 standards.noise=\sigma_a standards.drift standards.drift_memory
        standards.own_spread standards.own_memory""",
    "The credit factor": r"""
        cycle.factor_scale=\zeta cycle.growth_weight=w prices.factor=\zeta_p overhang.factor=\zeta_D
        overhang.threshold=D^* overhang.centre=D_0 cycle.growth_memory cycle.other_memory
        cycle.factor_limit""",
    "Ratings and defaults": r"""
        ratings.expansion ratings.recession ratings.recession_weight ratings.entry
        ratings.correlation=\omega losses.bank_correlation=\omega_f losses.bank_memory
        feedback.default standards.laxity losses.overreach firms.exit_rate""",
    "Losses and bad loans": r"""
        segments.medium.lgd=\ell_0 losses.lgd_slope=\ell_z segments.medium.secured=\ell_V
        prices.recovery bad_loans.workout=W_0 bad_loans.congestion=\kappa
        bad_loans.longest=W_{\max} bad_loans.usual=n_0 bad_loans.contagion=\chi""",
    "Capital and failure": r"""
        regulator.minimum=\tau_{\min} banks.buffer=\tau_o bad_loans.capital=\tau_e plan.horizon=H
        plan.distrust=\delta standards.capital=k plan.loosening banks.issuance banks.rescue
        banks.usable_buffer banks.adjustment banks.breach_adjustment banks.payout regulator.failure
        failures.full_at failures.tightening failures.memory""",
    "Loan rates and demand": r"""
        banks.funding_cost=r_f banks.margin=m banks.cost_of_equity=r_e banks.scarcity=S_0
        firms.output_elasticity=\eta_y prices.demand=\eta_p firms.rate_elasticity=\eta_r
        firms.trend_growth market.mobility market.switching_gain market.diversity""",
    "Feedback": r"""
        overhang.habit=h overhang.speed=\lambda overhang.smoothing feedback.output=\phi_c
        feedback.spending=\phi_s feedback.spending_memory overhang.output=\phi_D
        bad_loans.output=\phi_E feedback.speed=\nu feedback.hysteresis=\xi
        bad_loans.lasting=\phi_\Lambda""",
    "Banks' PD models": "cycle.forecast_mean cycle.forecast_spread cycle.forecast_memory",
}

economy = read_economy("estimated")
described = {key: (value, about) for key, value, about in economy.settings.describe()}
estimates = pd.DataFrame(economy.record["estimates"]).set_index("setting")


def number(value):
    return f"{value:.3g}".replace("-", "−")


def source(key):
    if key not in economy.changes:
        return described[key][1].source
    if economy.sources()[key] == "judgement":
        return "judgement"
    estimate = estimates.loc[key]
    if not estimate["low"] < estimate["high"]:
        return "derived from the estimates"
    interval = f"{number(estimate['low'])} to {number(estimate['high'])}"
    return f"estimated: {interval}, prior weight {estimate['leaning']:.0%}"


def row(entry):
    key, _, symbol = entry.partition("=")
    value, about = described[key]
    shown = "a table" if isinstance(value, tuple) else number(value)
    cells = f"${symbol}$" * bool(symbol), f"`{key}`", about.heading, shown, source(key)
    return f"| {' | '.join(cells)} |"


print(f"""# Parameters

These are the parameters of [the model's equations](model.md), at their values in the economy
`{economy.name}`. Rates are fractions. [Settings](settings.md) lists all the others, and
[Sources](sources.md) the works that are cited. `make docs` writes this page.

| Source | Means |
|---|---|
| estimated | [Fitted by simulated moments](calibration.md), and given with its 95% interval |
| derived | It follows from the estimates |
| published | Taken from the work that is named |
| judgement | Chosen, and not fitted. [Sensitivity analysis](studies.md#sensitivity) can vary it |

The *prior weight* is the derivative of an estimate in its prior mean. Near 0 the data identify the
parameter. Above 50% the prior does, and the estimate is little more than judgement.""")
for heading, entries in SECTIONS.items():
    print(f"\n## {heading}\n\n| Symbol | Setting | Meaning | Value | Source |")
    print("|---|---|---|---|---|", *map(row, entries.split()), sep="\n")
