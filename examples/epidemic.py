"""An ensemble of SEIR epidemics by Gillespie's method. Each path writes its daily curve to its own row."""

import numpy as np

import variates as va

PEOPLE, FIRST_CASES, DAYS = 1000, 2, 200
CONTACTS, ONSET, RECOVERY = 0.5, 1 / 3, 0.2  # rates per day


@va.kernel
def outbreak(rng, infectious_by_day):
    """Gives how many people were ever infected."""
    susceptible, exposed, infectious = PEOPLE - FIRST_CASES, 0, FIRST_CASES
    time, day = 0.0, 0
    while exposed + infectious > 0:
        infection = CONTACTS * susceptible * infectious / PEOPLE
        onset = ONSET * exposed
        total = infection + onset + RECOVERY * infectious
        time += rng.exponential(1 / total)
        while day <= time and day < DAYS:
            infectious_by_day[day] = infectious
            day += 1
        event = rng.random() * total
        if event < infection:
            susceptible, exposed = susceptible - 1, exposed + 1
        elif event < infection + onset:
            exposed, infectious = exposed - 1, infectious + 1
        else:
            infectious -= 1
    return PEOPLE - susceptible


if __name__ == "__main__":
    curves = np.zeros((20_000, DAYS), np.int32)
    sizes = outbreak(va.default_rng(1), va.each(curves))
    is_major = sizes > PEOPLE / 10
    low, middle, high = np.percentile(curves[is_major].max(axis=1), [5, 50, 95])
    print(f"chance of a major outbreak: {is_major.mean():.4f}")
    print(f"share of people that one infects: {sizes[is_major].mean() / PEOPLE:.4f}")
    print(f"infectious at its peak: {middle:.0f}, and from {low:.0f} to {high:.0f} nine times in ten")
