"""A bank that smooths its dividends, as in Lintner (1956), beside the usual bank."""

import creditcycle as cc


class SmoothingBank(cc.Bank):
    """A bank that moves its dividend only slowly towards what the usual bank would pay.

    dividend = last dividend + speed · (usual dividend − last dividend)
    """

    speed = 0.1
    last_dividend = 0.0
    extra_dividend = 0.0

    series = (cc.RecordedSeries("extra_dividend", "Paid beyond the usual dividend", "amount"),)

    def planned_dividend(self):
        usual = super().planned_dividend()
        return self.last_dividend + self.speed * (usual - self.last_dividend)

    def pay_dividends(self):
        usual = min(super().planned_dividend(), self.allowed_dividend())
        super().pay_dividends()  # the regulator may cut what was planned
        self.extra_dividend = self.dividends - usual
        self.last_dividend = self.dividends


if __name__ == "__main__":
    regimes = ["basel3", cc.Regime("basel3", bank=SmoothingBank, name="smoothing")]
    results = cc.compare(regimes, economy="estimated", paths=8)

    measures = ["credit_growth_sd", "capital_ratio"]
    print(cc.differences(results).filter(regex="|".join(measures)).T)

    smoothing = results.system.query("regime == 'smoothing'")
    extra = (4 * smoothing["extra_dividend"] / smoothing["equity"]).groupby(smoothing["downturn"])
    print("Extra dividends a year, over equity:")
    print(extra.mean())
