"""Long-run moments of the simulated cycle, in closed form."""

from math import sqrt

from .settings import CycleSettings


class Moments:
    """The unconditional moments of GDP growth, and the persistence of the credit factor.

    Growth is a two-state Markov chain plus white noise. With p the probability of entering a
    recession and q that of staying in it, the chain's autocorrelation at lag k is (q − p)^k, and

        recession share = p / (p + 1 − q)
        variance of growth = share · (1 − share) · (difference in mean growth)² + noise²
    """

    def __init__(self, cycle: CycleSettings) -> None:
        self.recession_share = cycle.enter_recession / (
            cycle.enter_recession + 1 - cycle.stay_in_recession
        )
        distance = cycle.expansion_growth - cycle.recession_growth
        self.mean_growth = cycle.expansion_growth - self.recession_share * distance

        chain = self.recession_share * (1 - self.recession_share) * distance**2
        noise = cycle.noise**2
        λ = cycle.stay_in_recession - cycle.enter_recession
        self.growth_sd = sqrt(noise + chain)
        self.annual_growth_sd = sqrt(4 * noise + chain * (4 + 6 * λ + 4 * λ**2 + 2 * λ**3))

        # The exponential average of growth, with persistence a.
        a = cycle.growth_memory
        variance = (1 - a) / (1 + a) * (noise + chain * (1 + a * λ) / (1 - a * λ))
        covariance = a * variance + (1 - a) ** 2 * chain * λ / (1 - a * λ)
        self.average_growth_sd = sqrt(variance)

        share = cycle.growth_weight**2
        implied = share * covariance / variance + (1 - share) * cycle.other_memory
        self.factor_persistence = cycle.forecast_memory or implied
