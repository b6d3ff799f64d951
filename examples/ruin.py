"""An insurer's chance of ruin in the Cramér-Lundberg model, by starting capital and by the law of claims."""

import numpy as np
from scipy import stats

import variates as va

CLAIMS_A_YEAR, PREMIUM, YEARS = 10.0, 12.5, 100.0  # the mean claim is 1
CAPITALS, PATHS = np.array([5.0, 10.0, 20.0]), 50_000


@va.kernel
def is_ruined(rng, capital, claims):
    time = 0.0
    while capital >= 0:
        wait = rng.exponential(1 / CLAIMS_A_YEAR)
        time += wait
        if time > YEARS:
            return False
        capital += PREMIUM * wait - rng.sample(claims)
    return True


if __name__ == "__main__":
    rng, capitals = va.default_rng(1), va.each(np.repeat(CAPITALS, PATHS))
    for name, law in (("exponential", stats.expon()), ("Pareto", stats.lomax(2.5, scale=1.5))):
        chances = is_ruined(rng, capitals, va.Inversion(law)).reshape(len(CAPITALS), PATHS).mean(axis=1)
        print(
            f"{name} claims:",
            *(f"{x:.4f} at capital {u:.0f};" for x, u in zip(chances, CAPITALS, strict=True)),
        )
