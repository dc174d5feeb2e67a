"""Curves and cash flows are read as their headers say."""

import pytest

from tests.reading.samples import refused, transposed
from xl_reserving import functions

FLOWS = [100, 60, 30]
RATES = [0.01, 0.02, 0.025]
BY_HAND = 100 / 1.01 + 60 / 1.02**2 + 30 / 1.025**3


def table(headers, times, values):
    return [headers, *map(list, zip(times, values, strict=True))]


def discounted(flows, curve, options=""):
    return functions.BE_DISCOUNTED(flows, curve, f"timing=year_end; {options}")


@pytest.mark.parametrize(
    ("header", "times"),
    [
        *((h, [12, 24, 36]) for h in ("Monate", "Laufzeit in Monaten", "Term (months)")),
        ("Quartal", [4, 8, 12]),
        ("Months", ["12M", "2Y", "3Y"]),
        ("Zinskurve Quartal 4", [1, 2, 3]),
    ],
)
def test_maturities_count_what_their_header_says(header, times):
    curve = table([header, "Zins in %"], times, RATES)
    assert discounted(FLOWS, curve) == pytest.approx(BY_HAND)
    assert discounted(FLOWS, transposed(curve)) == pytest.approx(BY_HAND)


def test_low_rates_in_percent_are_not_taken_for_high_ones():
    curve = table(["Laufzeit", "CHF (%)"], [1, 2, 3], [0.1, 0.12, 0.15])
    with refused("rates=percent"):
        discounted([100], curve)
    assert discounted([100], curve, "rates=percent") == pytest.approx(100 / 1.001)
    assert discounted([100], curve, "rates=fraction") == pytest.approx(100 / 1.1)


@pytest.mark.parametrize(
    ("flows", "curve", "words"),
    [
        (FLOWS, table(["Year", "Forward rate"], [1, 2, 3], RATES), "spot rates"),
        (FLOWS, ["Diskontfaktor", 0.99, 0.96, 0.93], "spot rates"),
        (FLOWS, table(["Laufzeit (Tage)", "Zins"], [30, 90, 180], RATES), "in years"),
        (table(["Quarter", "Paid"], [1, 2, 3], FLOWS), 0.02, "amounts by years"),
        (table(["Origin", "Reserve"], [2023, 2024, 2025], FLOWS), 0.02, "by future year"),
        ([*FLOWS, 190], 0.02, "holds the total"),
    ],
)
def test_other_things_than_spot_rates_and_yearly_payments_are_refused(flows, curve, words):
    with refused(words):
        discounted(flows, curve)
