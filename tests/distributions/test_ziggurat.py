"""The slow paths on their own, which hold too little mass for a test of the whole law to see."""

import numpy as np
import pytest
from scipy import stats

from tests.fit import ALPHA, assert_fits
from tests.support import assert_identical, from_words
from variates.simd import read_rows

LAYERS = 1024


class Leftover:
    """What a law's mass is without the rectangles, and a sample from words that miss them all."""

    def __init__(self, name):
        self.law = {"normal": stats.halfnorm(), "exponential": stats.expon()}[name]
        widths = read_rows("variates.distributions", f"{name}_ziggurat.txt")[:, 0]
        self.widths = widths[widths > 0]
        source = np.random.default_rng(2026)
        words = source.integers(2**54, size=8_000_000, dtype=np.uint64) << 10
        words |= source.integers(len(self.widths), LAYERS, words.size, np.uint64)
        self.signed = from_words(words, f"standard_{name}")
        self.sample = abs(self.signed)
        self.edges = np.r_[np.inf, self.widths, 0.0]
        self.region = len(self.widths) - np.searchsorted(self.widths[::-1], self.sample)

    def mass_up_to(self, x, region):
        left, floor = self.edges[region + 1], self.law.pdf(self.edges[region])
        return self.law.sf(left) - self.law.sf(x) - np.where(region > 0, x - left, 0) * floor


@pytest.fixture(scope="module", params=["normal", "exponential"])
def leftover(request):
    return Leftover(request.param)


def test_rectangles_touch_the_curve_and_have_equal_areas(leftover):
    areas = leftover.widths * np.diff(leftover.law.pdf(leftover.widths), prepend=0)
    np.testing.assert_allclose(areas, 1 / LAYERS, rtol=1e-11)


def test_regions_are_chosen_by_their_mass(leftover):
    regions = np.arange(len(leftover.widths) + 1)
    masses = leftover.mass_up_to(leftover.edges[regions], regions)
    assert masses.sum() == pytest.approx(1 - len(leftover.widths) / LAYERS, rel=1e-9)
    counts = np.bincount(leftover.region, minlength=len(regions))
    assert stats.chisquare(counts, masses / masses.sum() * counts.sum()).pvalue > ALPHA


@pytest.mark.parametrize(("first", "last"), [(0, 0), (1, 3), (4, 500), (501, 1010), (1011, LAYERS)])
def test_tail_and_wedges_fit_their_conditional_laws(leftover, first, last):
    chosen = (leftover.region >= first) & (leftover.region <= last)
    x, region = leftover.sample[chosen], leftover.region[chosen]
    assert_fits(
        leftover.mass_up_to(x, region) / leftover.mass_up_to(leftover.edges[region], region), stats.uniform()
    )


def test_signs_are_fair_in_wedges_and_tail():
    normal = Leftover("normal")
    for part in (normal.region == 0, normal.region > 0):
        assert stats.binomtest(int((normal.signed[part] < 0).sum()), int(part.sum())).pvalue > ALPHA


@pytest.mark.parametrize(("law", "parameters"), [("standard_exponential", ()), ("normal", (3.0, 2.0))])
@pytest.mark.parametrize("share", [0.05, 1])
def test_words_finished_together_equal_those_finished_alone(law, parameters, share):
    """So many miss the rectangles that the room for them runs out, and some reach the tail."""
    source = np.random.default_rng(1)
    words = source.integers(2**64, size=3001, dtype=np.uint64)
    words[source.random(words.size) < share] |= np.uint64(LAYERS - 1)
    alone = np.concatenate([from_words(few, law, *parameters) for few in np.array_split(words, 500)])
    assert_identical(from_words(words, law, *parameters), alone)
