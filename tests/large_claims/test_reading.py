"""The tables as users write them: the clean result, or a message that names the cell."""

import pytest

from tests.large_claims.data import (
    HAND_OPTIONS,
    HEADER,
    LAYER,
    TINY,
    TINY_OPTIONS,
    book,
    hand,
    text_of,
    treaties,
)
from xl_reserving import ReservingError
from xl_reserving import functions as f

OPTIONS = f"{TINY_OPTIONS}; paths=200"


def net(claims=TINY, cover=LAYER, options="", **ranges):
    return f.XL_NET_BE(claims, cover, None, f"{OPTIONS}; {options}", **ranges)


def test_german_headers_and_numbers_in_any_order_among_titles_and_totals():
    def german(amount):
        return f"{amount:,.2f}".translate(str.maketrans(",.", ".,"))

    claims = [
        ["Großschäden Kraftfahrt"],
        [],
        ["Reserve (EUR)", "Kalenderjahr", "Schaden-Nr.", "Zahlung", "Anfalljahr", "Bearbeiter"],
        *([german(r), f"31.12.{y}", c, german(p), o, "x"] for c, o, y, p, r in TINY[1:]),
        [None, None, "Summe", "99.999,00"],
    ]
    cover = [["Haftung", "Priorität", "Anteil", "Indexklausel"], ["500,00", 400, "100 %", "keine"]]
    assert net(claims, cover) == net()
    assert "not used: Bearbeiter" in text_of(f.XL_CHECK(claims, cover, OPTIONS))


def test_extracts_of_the_other_kind_and_sign():
    rows, last = [["claim", "origin", "year", "paid_to_date", "reserve_change"]], {}
    for claim, origin, year, paid, reserve in TINY[1:]:
        paid_before, reserve_before = last.get(claim, (0, 0))
        last[claim] = paid_before + paid, reserve
        rows.append([claim, origin, year, -(paid_before + paid), reserve_before - reserve])
    assert net(rows, options="sign=reverse") == net()
    with pytest.raises(ReservingError, match="sign=reverse"):
        net(rows)
    with pytest.raises(ReservingError, match="Leave out sign=reverse"):
        net(options="sign=reverse")


def test_a_rounding_error_does_not_keep_a_claim_open():
    changes = [
        ["A", 2022, 2022 + k, paid, change]
        for k, (paid, change) in enumerate([(0, 500.1), (7, 0.2), (9, -500.3)])
    ]
    claims = [[*HEADER[:4], "reserve_change"], *changes, ["B", 2025, 2025, 0, 500]]
    assert f.XL_GROSS_BE(claims, None, f"{HAND_OPTIONS}; tail_after=4") == 16


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", 2024, 2025, 5, 0], r"Row 11, column 3 .* duplicate: claim A .* row 3, column 3"),
        (["F", 2025, 2024, 5, 0], r"Row 11, column 3 .* before the origin 2025 of claim F"),
        (["E", 2024, 2024, 5, 0], r"claim E has the origin"),
        (["a", 2024, 2025, 5, 0], r"Row 11, column 1 .* is a, and row 2, column 1 .* is A"),
        (["F", 2025, 2025, 5, None], r"Row 11, column 5 .* is blank"),
        (["F", 2025, 2025, "n/a", 500], r"Row 11, column 4"),
        ([None, 2025, 2025, 5, 500], r"Row 11, column 1 .* is blank"),
        (["F", 25, 2025, 5, 500], r"120 or more years"),
        (["F", 2025, 2025, 1e300, 500], r"Row 11, column 4 .* is beyond"),
    ],
)
def test_a_bad_row_of_claims_is_named(row, message):
    with pytest.raises(ReservingError, match=message):
        net([*hand(), row])


def test_a_mistyped_year_does_not_become_the_valuation():
    claims = book(*((f"C{n}", 2024, [(0, 500), (9, 0)]) for n in range(60)))
    with pytest.raises(ReservingError, match="is 2052, but no row is of 2051"):
        net([*claims, ["X", 2024, 2052, 1, 1]])


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        (
            [{"priority": 400, "limit": 500}, {"priority": 800}],
            r"Row 3, column 1 .* overlaps the one in row 2",
        ),
        ([{"priority": 400, "to": 2023}, {"priority": 500, "from": 2023}], "overlaps"),
        ([{"priority": 400, "share": 0.6}] * 2, "overlaps"),
        (
            [{"priority": 400, "from": 2022}],
            r"Row 2, column 2 of claims .* 2021, an origin without a treaty",
        ),
        ([{"priority": 400, "limit": 0}], r"Row 2, column 2 .* is 0"),
        ([{"priority": -1}], "is negative"),
        ([{"priority": 400, "Limit (annual aggregate)": 900}], "head it aggregate_limit"),
        ([{"priority": 400, "aad": "2%"}], r"Row 2, column 2 .* is a percentage"),
        ([{"priority": None, "limit": 500}], r"Row 2, column 1 .* is blank"),
        ([{"priority": 400, "share": 80}], "type the sign"),
        ([{"priority": 400, "from": 2025, "to": 2021}], "Exchange them"),
        ([{"priority": 400, "clause": "half"}], "holds half"),
        ([{"priority": 400, "clause": "severe"}], "needs a margin"),
        ([{"priority": 400, "margin": 0.1}], "has no clause"),
        ([{"priority": 400, "reinstatements": 1}], "on a layer with a limit"),
        (
            [{"priority": 400, "limit": 5, "reinstatements": 1, "aggregate_limit": 7}],
            "is not the 10",
        ),
        (
            [{"priority": 400, "limit": 5, "reinstatements": 3, "reinstatement_rate": "1 1"}],
            "2 rates for 3",
        ),
        (
            [{"priority": 4, "limit": 1, "quota_share": 0.2}, {"priority": 5, "quota_share": 0.3}],
            "one quota share",
        ),
        ([{"priority": 400, "agregate_limit": 5}], "If it means aggregate_limit"),
    ],
)
def test_a_bad_treaty_is_named(layers, message):
    with pytest.raises(ReservingError, match=message):
        net(cover=treaties(*layers))
    assert len(f.XL_CHECK(TINY, treaties(*layers), OPTIONS)) == 1


@pytest.mark.parametrize(
    ("header", "cell", "mend"),
    [
        ("Agg. limit", 5, "If it means aggregate_limit"),
        ("Jahreshaftung", "5 Mio", "If it means aggregate_limit"),
        ("Plafond", 500, "If it means limit"),
        ("Indexation", "full", "If it means clause"),
        ("No. of reinst.", "two", "If it means reinstatements"),
        ("Deductible", 50, "head it as one of .* aad"),
        ("Reinsurer (%)", "50 %", "head it as one of .* share"),
        ("max", "EUR 500", "head it as one of .* limit"),
        ("QS", 0.3, "head it as one of .* quota_share"),
    ],
)
def test_a_treaty_term_under_an_unknown_header_is_refused(header, cell, mend):
    with pytest.raises(ReservingError, match=rf"in row 1, column 2 .*{mend}"):
        net(cover=[["priority", header], [400, cell]])
    plain = net(cover=[["priority"], [400]])
    assert net(cover=[["priority", header], [400, None]]) == plain
    assert net(cover=[["priority", f"Note: {header}"], [400, cell]]) == plain


def test_harmless_treaty_columns_pass():
    more = {"Reinsurer": "A Re", "Comment": "2 left", "Treaty no.": 4711, "Currency": "EUR"}
    more |= {"name": "First", "Layer": 1, "Rückversicherer": "1. Rück", "Rating": "AA", "#": 1}
    more |= {"Description": "500 xs 400", "ROL": 0.1, "Brokerage": 0.1, "Last updated": 46000}
    assert net(cover=treaties({"priority": 400, "limit": 500, **more})) == net()
    assert net(cover=[["Priorität (Basisjahr 2020)", "limit"], [400, 500]]) == net()


def test_levels_that_stay_near_their_base_are_levels():
    levels = zip(range(2020, 2026), [100.6, 101, 100.6, 103.5, 105.7, 106.8], strict=True)
    index = [[year, level] for year, level in levels]
    doubled = [[year, 2 * level] for year, level in index]
    header = [["year", "claims"]]
    assert net(index=header + index) == pytest.approx(net(index=header + doubled))


MORTALITY = [["age", "q"], *([age, 0.1] for age in range(60, 70))]
ANNUITIES = [["claim", "amount", "age"], ["H", 10, 65]]


@pytest.mark.parametrize(
    ("name", "header", "refused"),
    [
        ("claims", "of which annuities paid", True),
        ("claims", "Deckungskapital Renten", True),
        ("claims", "Spartenschlüssel", True),
        ("claims", "incurred", False),
        ("claims", "Reserve Vorjahr", False),
        ("claims", "Kundensegment", False),
        ("index", "Lohnindex", True),
        ("index", "Change %", False),
        ("annuities", "Indexation", True),
        ("annuities", "Date of death", True),
        ("annuities", "Barwert", False),
        ("mortality", "q (women)", True),
        ("mortality", "lx", False),
    ],
)
def test_unknown_headers_in_the_other_tables(name, header, refused):
    given = {"claims": TINY, "index": [["year", "claims"], [2021, 100], [2025, 110]]}
    given |= {"annuities": ANNUITIES, "mortality": MORTALITY}
    first, *rows = given[name]
    wider = given | {name: [[*first, header], *([*row, 0.1] for row in rows)]}
    if refused:
        with pytest.raises(ReservingError, match=rf"in row 1, column {len(first) + 1} of {name}"):
            net(**wider)
    else:
        assert net(**wider) == net(**given)


def test_a_stray_row_does_not_become_the_valuation():
    claims = book(*((f"C{n}", 2024, [(0, 500), (9, 500)]) for n in range(30)))
    claims.append(["X", 2025, 2026, 10, 100])
    with pytest.raises(ReservingError, match=r"Row 62, column 3 .* Give valuation=2025 or"):
        net(claims)
    notes = text_of(f.XL_CHECK(claims, LAYER, f"{OPTIONS}; valuation=2026"))
    assert "Warning: 30 open claims have no row for 2026" in notes


def test_treaties_in_another_unit_are_warned_of():
    for priority, warned in ((400_000, True), (4000, False)):
        notes = text_of(f.XL_CHECK(hand(), [["priority"], [priority]], HAND_OPTIONS))
        assert ("in the unit of the claims?" in notes) == warned


def test_layers_may_touch_be_unlimited_or_be_placed_in_parts():
    whole = net(cover=[["priority"], [400]])
    assert net(
        cover=treaties({"priority": 400, "limit": 500}, {"priority": 900, "limit": "unlimited"})
    ) == pytest.approx(whole)
    assert net(
        cover=treaties({"priority": 400, "share": 0.3}, {"priority": 400, "share": 0.7})
    ) == pytest.approx(whole)


def test_no_treaty_at_all_must_be_said():
    with pytest.raises(ReservingError, match="The treaties have no row"):
        net(cover=[["priority", "limit"], [None, None]])
    with pytest.raises(ReservingError, match="The treaties have no row"):
        f.XL_QUANTILE(TINY, [["priority", "limit"], [None, None]], 0.9, None, OPTIONS)
    assert net(cover=[["priority", "share"], [None, 0]]) == f.XL_GROSS_BE(TINY, None, OPTIONS)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("threshold=", "threshold is required"),
        ("threshold=400.000", "could be 400000 or 400"),
        ("classes=4", "class_bounds makes 2"),
        ("class_bounds=900 800", "rising amounts"),
        ("tail_after=9", "beyond run_off=4"),
        ("future_inflation=2", "write 2%"),
        ("valuation=2025-06", "end of a year"),
        ("valuation=2010", "rows from 2021 to 2025"),
        ("giant_claims=Z", "no claim Z"),
        ("late_dispersion=2", "needs late_counts"),
        ("persistence=estimated", "classes are not by reserve"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ReservingError, match=message):
        net(options=options)


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ([[2024, 0.02], [2025, 0.025]], "looks like a rate"),
        ([[2022, 1.02], [2023, 1.025], [2024, 1.03], [2025, 1.02]], "factor on the year before"),
        ([[2024, 140], [2025, 1.02]], r"Row 3, column 2 .* far from"),
        ([[2024, 100], [2024, 102]], r"Row 3, column 1 .* repeats"),
    ],
)
def test_a_bad_index_is_named(levels, message):
    with pytest.raises(ReservingError, match=message):
        net(index=[["year", "claims"], *levels])


def test_ranges_with_only_their_headers_count_as_not_given():
    headers = {
        "exposure": ["origin", "exposure"],
        "index": ["year", "claims"],
        "annuities": ["claim", "amount"],
        "mortality": ["age", "q"],
    }
    assert net(**{name: [row, [None, None]] for name, row in headers.items()}) == net()


def test_one_segment_of_several():
    claims = [
        [*HEADER, "Sparte"],
        *([*row, "Motor"] for row in TINY[1:]),
        ["A", 2020, 2021, 9, 999, "Fire"],
    ]
    assert net(claims, options="segment=motor") == net()
    with pytest.raises(ReservingError, match="only Fire, Motor"):
        net(claims, options="segment=Marine")
    claims[-1][0] = "Z"
    assert "2 segments are pooled together" in text_of(f.XL_CHECK(claims, LAYER, OPTIONS))


def test_exposure_in_mixed_units():
    assert "same unit?" in text_of(f.XL_CHECK(TINY, LAYER, OPTIONS, [1, 1, 1, 1, 1000]))
    with pytest.raises(ReservingError, match="all in one unit"):
        net(exposure=[1, 1, 1, 1, 1e9])


def test_a_column_of_years_is_no_exposure():
    with pytest.raises(ReservingError, match="only the origins"):
        net(exposure=[["origin", "exposure"], *([year, None] for year in range(2021, 2026))])


def test_the_treaties_of_one_segment():
    cover = [[*LAYER[0], "Sparte"], [*LAYER[1], "Motor"], [900, 5000, "Fire"]]
    assert net(cover=cover, options="segment=Motor") == net()
    with pytest.raises(ReservingError, match="treaties of Fire, Motor"):
        net(cover=cover)


def test_a_claim_or_layer_whose_name_reads_as_a_total_is_not_dropped():
    with pytest.raises(ReservingError, match=r"Row 3, column 1 of treaties holds Motor gesamt"):
        net(cover=[["name", *LAYER[0]], ["First", *LAYER[1]], ["Motor gesamt", 900, 5000]])
    with pytest.raises(ReservingError, match="Total SA, which reads as a total"):
        net(
            [
                ["insured", *HEADER],
                *(["x", *row] for row in TINY[1:]),
                ["Total SA", "Z", 2025, 2025, 0, 900],
            ]
        )


def test_cumulative_payments_under_the_header_paid():
    claims = book(*((f"K{n}", 2023, [(100, 500), (300, 300), (600, 0)]) for n in range(50)))
    claims.append(["New", 2025, 2025, 100, 500])
    with pytest.raises(ReservingError, match="looks cumulative"):
        f.XL_GROSS_BE(claims, None, HAND_OPTIONS)
    with pytest.raises(ReservingError, match="looks cumulative"):
        f.XL_GROSS_BE(claims[:7], None, f"{HAND_OPTIONS}; values=cumulative")
    for header, expected in (("paid_to_date", 200 + 300), ("paid_in_year", 300 + 600)):
        claims[0] = [*HEADER[:3], header, "reserve"]
        assert f.XL_GROSS_BE(claims, None, HAND_OPTIONS) == pytest.approx(expected)


def test_parameter_risk_is_refused_where_it_would_have_a_bearing():
    assert net(options="risk=parameter") == net()
    with pytest.raises(ReservingError, match="process risk only"):
        f.XL_QUANTILE(TINY, LAYER, 0.9, None, f"{OPTIONS}; risk=parameter")
