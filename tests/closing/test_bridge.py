"""The bridge: from a year that goes exactly as expected, each driver alone moves its own line."""

import numpy as np
import pytest

from tests.closing.company import (
    CURVE,
    EVENTS,
    HISTORY,
    closed,
    example,
    findings,
    general,
    segment,
    stored,
)
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.actions.closing.example import example as example_blocks
from xl_reserving.engine.closing.bridge import LINES
from xl_reserving.layouts import closing as layout
from xl_reserving.reports.closing import movement_tables

OLD = example("handbook")
GROSS, NET, GROSS_DISCOUNTED, NET_DISCOUNTED = range(4)
LOADINGS = {"handling_rate": 0.04, "default_probability": 0.01}


def as_expected(first_year=2000):
    """A year later. Every origin has paid just what the chain ladder said, and the oldest nothing."""
    square = [[*row, row[-1]] for row in f.CL_SQUARE(OLD)[1:]]
    return [[*OLD[0], 84], *(row[: 8 - i] for i, row in enumerate(square)), [2026, first_year]]


def motor(paid, selection=None, **more):
    origins = [int(row[0]) for row in paid[1:]]
    rows = {o: {"Quota share": 0.3, **(selection or {}).get(o, {})} for o in origins}
    return {"Motor": segment(paid, selection=rows, **LOADINGS | more)}


@pytest.fixture(scope="module")
def last_year():
    return stored(general(), motor(OLD))


def bridge_of(last_year, segments, **settings):
    return bridge_of_year(2026, segments, last_year, **settings)


def bridge_of_year(year, segments, last_year, **settings):
    result = closed(general(year, **settings), segments, last_year)
    bridge = result.segments[0].bridge
    assert bridge, result.checks
    steps = sum(bridge[line] for line in LINES[:-1])
    assert steps == pytest.approx(bridge["closing"], rel=1e-13)
    return bridge


def moved(bridge, base):
    return {line for line in LINES[:-1] if np.abs(bridge[line] - base[line]).max() > 1e-7}


@pytest.fixture(scope="module")
def base(last_year):
    return bridge_of(last_year, motor(as_expected()))


def test_a_year_as_expected_has_only_payments_unwinding_and_the_new_origin(base):
    flows = [row[1] for row in f.CL_CASHFLOW(OLD)[1:]]
    for line in ("scope", "restated", "experience", "assumptions", "reinsurance", "rates"):
        assert base[line] == pytest.approx(0, abs=1e-8)
    assert base["opening"][GROSS_DISCOUNTED] == pytest.approx(1.04 * f.BE_DISCOUNTED(flows, CURVE))
    assert base["payments"] == pytest.approx([-flows[0], -0.7 * flows[0]] * 2)
    assert base["handling"] == pytest.approx([-0.04 * flows[0]] * 4)
    later = flows[0] + f.BE_DISCOUNTED(flows[1:], CURVE) - f.BE_DISCOUNTED(flows, CURVE)
    assert base["unwinding"][[GROSS, GROSS_DISCOUNTED]] == pytest.approx(
        [0, 1.04 * later], abs=1e-8
    )
    assert base["new_origin"][GROSS] == pytest.approx(1.04 * f.CL_RESERVE(as_expected(), 2026))


def test_a_changed_curve(last_year, base):
    higher = [[maturity, rate + 0.01] for maturity, rate in CURVE]
    bridge = bridge_of(last_year, motor(as_expected()), curve=higher)
    flows = f.CL_CASHFLOW(as_expected())
    change = f.BE_DISCOUNTED(flows, higher) - f.BE_DISCOUNTED(flows, CURVE)
    assert moved(bridge, base) == {"rates"}
    assert bridge["rates"][[GROSS, GROSS_DISCOUNTED]] == pytest.approx([0, 1.04 * change])


@pytest.mark.parametrize(
    "change",
    [
        {"judgement": [("paid", "tail=1.03")]},
        {"judgement": [("paid", "exclude=2021:1; select=3:1.2")]},
        {"selection": {2023: {"Manual ultimate": 6000}}},
        {"selection": {2024: {"Method": "bf", "Premium": 9000, "Loss ratio": 0.6}}},
        {"handling_rate": 0.06},
        {"default_probability": 0.05},
    ],
)
def test_a_changed_assumption(last_year, base, change):
    assert moved(bridge_of(last_year, motor(as_expected(), **change)), base) == {"assumptions"}


@pytest.mark.parametrize("origins", [[2024], [2026], range(2020, 2027)])
def test_a_changed_quota_share(last_year, base, origins):
    new = as_expected()
    bridge = bridge_of(last_year, motor(new, {o: {"Quota share": 0.5} for o in origins}))
    assert moved(bridge, base) == {"reinsurance"}
    assert bridge["reinsurance"][GROSS] == 0 > bridge["reinsurance"][NET]


def test_a_new_origins_higher_quota_share_by_hand():
    def ceding(paid, share):
        return motor(paid, {2026: {"Quota share": share}}, default_probability=0)

    bridge = bridge_of(stored(general(), ceding(OLD, 0)), ceding(as_expected(), 0.5))
    assert bridge["reinsurance"][NET] == pytest.approx(-0.2 * f.CL_RESERVE(as_expected(), 2026))
    assert bridge.cdr("net") == pytest.approx(0, abs=1e-8)


def test_another_method_for_all_origins_is_an_assumption_on_the_new_one_too(last_year, base):
    rows = {origin: {"Premium": 9000, "Loss ratio": 0.6} for origin in range(2020, 2027)}
    bridge = bridge_of(last_year, motor(as_expected(), rows, judgement=[("paid", "method=bf")]))
    assert moved(bridge, base) == {"assumptions"}


def test_a_tail_that_runs_off_as_expected_is_neither_experience_nor_an_assumption():
    before = stored(general(), motor(OLD, judgement=[("paid", "tail=1.06; tail_years=3")]))

    def bridge(factor, options):
        new = as_expected()
        new[1][-1] *= factor
        return bridge_of(before, motor(new, judgement=[("paid", options)]))

    expected = bridge(1.02, f"tail={1.06 / 1.02!r}; tail_years=2")
    assert expected["experience"] == pytest.approx(0, abs=1e-8)
    assert expected["assumptions"] == pytest.approx(0, abs=1e-8)
    kept = bridge(1.02, "tail=1.06; tail_years=3")
    assert moved(kept, expected) == {"assumptions"}
    worse = bridge(1.10, "tail=1")
    assert worse["experience"][GROSS] == pytest.approx(1.04 * 0.04 * f.CL_ULTIMATE(OLD))


def test_a_short_last_diagonal_is_bridged_from_last_years_amounts():
    new = [[*OLD[0], 84], *([*filter(None, row), 0] for row in OLD[1:]), [2026, 2000]]
    then = [row[-2] for row in new[1:-1]]
    for row in new[1:-1]:  # The rest of last year, and nine months of this.
        row[-2:] = row[-2] + 30, row[-2] + 100
    before = stored(general("2025-09"), {"Motor": segment(OLD)})
    result = closed(general("2026-09"), {"Motor": segment(new)}, before)
    assert result.valuations["Motor"].segment.paid.short_months == 9
    assert not findings(result, "failed")
    bridge, opening = result.segments[0].bridge, f.CL_RESERVE(OLD, None, "valuation=2025-09")
    left = f.CL_RESERVE(new, None, "valuation=2026-09") - f.CL_RESERVE(
        new, 2026, "valuation=2026-09"
    )
    paid = 100 * len(then)
    assert bridge["restated"] == pytest.approx(0, abs=1e-8)
    assert bridge["payments"][GROSS] == pytest.approx(-paid)
    assert bridge["experience"][GROSS] == pytest.approx(paid + left - opening)


@pytest.mark.parametrize("name", [None, "Storm"])
def test_a_settled_event_that_is_dropped_or_renamed_does_not_undo_its_recoveries(name):
    def with_event(paid, name):
        rows = [list(row) for row in paid]
        rows[6][1:] = [cell and cell + 1000 for cell in rows[6][1:]]
        blocks = {
            layout.EVENTS: [EVENTS, [name, 2025, 1000, 0, 600, 1000, 1, None, "why"]],
            layout.EVENT_HISTORY: [HISTORY, [name, 2025, 1000, 0]],
        }
        return motor(rows, blocks=name and blocks)

    before = stored(general(), with_event(OLD, "Hail"))
    result = closed(general(2026), with_event(as_expected(), name), before)
    paid = result.segments[0].bridge["payments"]
    assert paid[NET] == pytest.approx(-0.7 * f.CL_CASHFLOW(OLD)[1][1])
    assert any("No longer listed: Hail" in warning for warning in findings(result, "warning"))


def test_a_new_tail_is_worth_what_the_single_function_says(last_year):
    new = as_expected()
    bridge = bridge_of(last_year, motor(new, judgement=[("paid", "tail=1.03")]))
    ultimate, newest = f.CL_ULTIMATE(new), f.CL_ULTIMATE(new, 2026)
    assert bridge["assumptions"][GROSS] == pytest.approx(1.04 * 0.03 * ultimate)
    assert bridge.cdr("gross") == pytest.approx(-1.04 * 0.03 * (ultimate - newest))


def test_a_larger_new_origin(last_year, base):
    assert moved(bridge_of(last_year, motor(as_expected(2500))), base) == {"new_origin"}


def test_cape_cod_keeps_the_new_origin_out_of_experience():
    def cape_cod(paid):
        rows = {int(row[0]): {"Premium": 8000, "Method": "cape_cod"} for row in paid[1:]}
        return motor(paid, rows)

    before = stored(general(), cape_cod(OLD))
    one, other = (bridge_of(before, cape_cod(as_expected(first))) for first in (2000, 2600))
    assert moved(one, other) == {"new_origin"}


def test_a_higher_payment_is_paid_and_is_experience(last_year, base):
    new = as_expected()
    new[5][-1] += 100
    bridge = bridge_of(last_year, motor(new))
    assert (bridge["payments"] - base["payments"])[GROSS] == pytest.approx(-100)
    worse = f.CL_ULTIMATE(new) - f.CL_ULTIMATE(new, 2026) - f.CL_ULTIMATE(OLD)
    assert bridge["experience"][GROSS] == pytest.approx(1.04 * worse)
    # The new origin is reserved with the factor that this payment moved.
    assert moved(bridge, base) == {"payments", "handling", "experience", "new_origin"}


def test_a_higher_case_reserve_is_experience_alone():
    def incurred(paid, more=0):
        rows = [paid[0], *([r[0], *(c and 1.5 * c for c in r[1:])] for r in paid[1:])]
        rows[1][-1] += more
        return motor(paid, {2020: {"Triangle": "incurred"}}, incurred=rows)

    before = stored(general(), incurred(OLD))
    one, other = (bridge_of(before, incurred(as_expected(), more)) for more in (50, 0))
    assert moved(one, other) == {"experience"}
    assert (one["experience"] - other["experience"])[GROSS] == pytest.approx(52)


def test_restated_history_fails_a_check_and_has_its_own_line(last_year):
    new, restated = as_expected(), [list(row) for row in OLD]
    new[2][1] = restated[2][1] = 1000
    result = closed(general(2026), motor(new), last_year)
    (failed,) = findings(result, "failed")
    assert "origin 2021, development 12: 1,113 then, 1,000 now" in failed
    change = f.CL_RESERVE(restated) - f.CL_RESERVE(OLD)
    assert result.segments[0].bridge["restated"][GROSS] == pytest.approx(1.04 * change)
    explained = closed(general(2026), motor(new, restatement="A claim moved to Marine"), last_year)
    assert not findings(explained, "failed")
    assert any("1,000 now. Restated: A claim moved" in w for w in findings(explained, "warning"))


def test_last_years_exclusions_follow_their_origin_when_the_oldest_is_dropped():
    judgement = [("paid", "exclude=2022:1")]
    before = stored(general(), motor(OLD, judgement=judgement))
    new = [row[:7] for row in as_expected()[:1] + as_expected()[2:]]
    assert bridge_of(before, motor(new, judgement=judgement))["assumptions"] == pytest.approx(0)


@pytest.mark.parametrize("exclusion", ["2023:*", "2025:*", "2022:2+"])
def test_an_excluded_origins_new_link_ratio_is_no_changed_assumption(exclusion):
    judgement = [("paid", f"exclude={exclusion}")]
    new = as_expected()
    new[int(exclusion[:4]) - 2019][-1] += 500
    bridge = bridge_of(
        stored(general(), motor(OLD, judgement=judgement)), motor(new, judgement=judgement)
    )
    assert bridge["assumptions"] == pytest.approx(0, abs=1e-8)


def test_an_events_new_estimate_is_an_assumption():
    def with_event(paid, ultimate, year):
        history = [["Hail", 2025, 500, 0], ["Hail", 2026, 300, 0]][: year - 2024]
        rows = [list(row) for row in paid]
        for k, so_far in enumerate([500, 800][: year - 2024], 1):
            rows[6][k] += so_far
        event = ["Hail", 2025, ultimate, 0, 600, 1000, 1, "50% 30% 20%", "why"]
        blocks = {layout.EVENTS: [EVENTS, event], layout.EVENT_HISTORY: [HISTORY, *history]}
        return motor(rows, blocks=blocks)

    before = stored(general(), with_event(OLD, 1000, 2025))
    same, more = (bridge_of(before, with_event(as_expected(), u, 2026)) for u in (1000, 1100))
    assert same["experience"] == pytest.approx(0, abs=1e-8)
    attritional = f.CL_CASHFLOW(OLD)[1][1]
    assert same["payments"][NET] == pytest.approx(-0.7 * (attritional + 300 - 200))
    assert moved(more, same) == {"assumptions"}
    assert more["assumptions"][GROSS] == pytest.approx(104)


def test_large_claims_options_and_treaties_have_their_own_lines():
    blocks = example_blocks("closing_motor")
    claims = blocks[layout.CLAIMS]

    def large(year, options="", priority=800):
        lists = {
            layout.CLAIMS: [claims[0], *(row for row in claims[1:] if row[2] <= year)],
            layout.TREATIES: [["Priority", "Limit"], [priority, 9000]],
        }
        judgement = [("large claims", f"threshold=250; paths=500; {options}")]
        return {"Motor": segment(blocks[layout.PAID], judgement=judgement, blocks=lists)}

    before = stored(general(2024), large(2024))

    def bridge(**change):
        return closed(general(2025), large(2025, **change), before).segments[0].bridge

    same = bridge()
    assert same["assumptions"] == pytest.approx(0) and same["restated"] == pytest.approx(0)
    assert moved(bridge(options="future_inflation=3%"), same) == {"assumptions"}

    def due(year):
        paid = {}
        for name, _, when, amount, _ in claims[1:]:
            paid[name] = paid.get(name, 0) + amount * (when <= year)
        return sum(min(max(total - 800, 0), 9000) for total in paid.values())

    assert same["payments"][NET] - same["payments"][GROSS] == pytest.approx(due(2025) - due(2024))
    assert same["reinsurance"] == pytest.approx(0)
    assert moved(bridge(priority=600), same) == {"reinsurance"}

    # Without the list, what the layers paid in earlier years stays paid.
    plain = {"Motor": segment(blocks[layout.PAID])}
    paid = bridge_of_year(2025, plain, before)["payments"]
    assert paid[NET] == paid[GROSS] == pytest.approx(same["payments"][GROSS])
    # A first list of large claims is an assumption, and its layer is reinsurance.
    before = stored(general(2024), plain)
    assert moved(bridge(), bridge_of_year(2025, plain, before)) == {"assumptions", "reinsurance"}


def test_a_quarterly_triangle_moves_on_by_four_diagonals():
    def quarters(count):
        labels = [f"{2023 + i // 4}Q{i % 4 + 1}" for i in range(count)]
        cells = [
            [(100 + i) * min(k + 1, 8) + (i * k) % 3 * (k < 7) for k in range(count - i)]
            for i in range(count)
        ]
        return [
            ["Origin", *range(3, 3 * count + 1, 3)],
            *([x, *row] for x, row in zip(labels, cells, strict=True)),
        ]

    old, new = quarters(12), quarters(16)
    bridge = bridge_of(stored(general(), {"Motor": segment(old)}), {"Motor": segment(new)})
    paid = sum(now[-1] - then[-1] for now, then in zip(new[1:], old[1:], strict=False))
    assert bridge["payments"][GROSS] == pytest.approx(-paid)
    newest = f.CL_RESERVE(new, [row[0] for row in new[-4:]])
    assert bridge["new_origin"][GROSS] == pytest.approx(np.sum(newest))


def test_segments_that_come_go_or_are_renamed():
    before = stored(general(), {"Motor": segment(OLD), "Marine": segment(OLD)})
    new = as_expected()
    result = closed(
        general(2026), {"Cars": segment(new, former_name="motor"), "Cyber": segment(new)}, before
    )
    rows = {
        row[0]: row[1]
        for row in movement_tables.bridge_table(movement_tables.bridges_of(result)).rows()
    }
    assert rows["Opening"] == pytest.approx(2 * f.CL_RESERVE(OLD))
    assert rows["Changed scope"] == pytest.approx(f.CL_RESERVE(new) - f.CL_RESERVE(OLD))
    assert rows["Closing"] == pytest.approx(2 * f.CL_RESERVE(new))
    assert {c.segment for c in result.checks if c.subject == "Scope"} == {"Cyber", "Marine"}


def test_the_realised_cdr_is_a_percentile_of_last_years_paths():
    new = as_expected()
    new[5][-1] += 100
    before = stored(general(), {"Motor": segment(OLD)})
    table = movement_tables.result_table(closed(general(2026), {"Motor": segment(new)}, before))
    cdr = f.CL_ULTIMATE(OLD) - f.CL_ULTIMATE(new) + f.CL_ULTIMATE(new, 2026)
    costs = np.array(f.SIM_PATHS(OLD, "paths=4000; horizon=one_year")[1:])
    assert table["Gross CDR"].values == pytest.approx([cdr, cdr])
    # The distribution is kept at steps of 0.1%.
    assert table["Gross percentile"].values == pytest.approx(
        [(costs.mean() - costs <= cdr).mean()] * 2, abs=0.001
    )


def test_judgement_that_was_only_rolled_forward_gets_a_warning():
    kept = {"judgement": [("paid", "tail=1.05")], "selection": {2023: {"Manual ultimate": 6000}}}
    result = closed(
        general(2026), motor(as_expected(), **kept), stored(general(), motor(OLD, **kept))
    )
    warnings = " ".join(findings(result, "warning"))
    for words in ("tail of 1.05 is last year's", "is last year's in 2023", "curve is last year's"):
        assert words in warnings


def test_only_the_next_year_can_follow(last_year):
    with pytest.raises(ReservingError, match="twelve months later"):
        closed(general(2027), motor(as_expected()), last_year)
