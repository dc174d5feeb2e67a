"""A segment's figures against the single functions and against hand calculations."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from tests.closing.company import (
    CURVE,
    EVENTS,
    IFRS,
    INCURRED,
    LONG,
    PAID,
    SST,
    alone,
    closed,
    example,
    findings,
    general,
    hail,
    segment,
    with_hail,
)
from xl_reserving import ReservingError
from xl_reserving import functions as f
from xl_reserving.actions.closing.example import example as example_blocks
from xl_reserving.engine.closing.reporting import claims_triangles
from xl_reserving.engine.closing.solvency import volume_of
from xl_reserving.engine.core.streams import Stream
from xl_reserving.engine.valuation.curve import UNDISCOUNTED
from xl_reserving.layouts import closing as layout
from xl_reserving.reports.closing import movement_tables, total_tables
from xl_reserving.reports.closing.report import Report

PATHS = "paths=4000"


def by_origin(rows, header):
    return [row[rows[0].index(header)] for row in rows[1:-1]]


def test_the_judgement_reaches_reserve_cash_flow_and_every_risk_figure():
    rows = [("paid", "exclude=2017:1; tail=1.05; tail_years=3"), ("paid", "exclude=2018:2")]
    options = f"exclude=2017:1 2018:2; tail=1.05; tail_years=3; {PATHS}"
    own = alone(segment(LONG, judgement=rows))
    assert own.valuation.reserve == pytest.approx(by_origin(f.CL_TABLE(LONG, options), "Reserve"))
    risk, flows = own.risks["net"], f.CL_CASHFLOW(LONG, options)
    assert risk.profiles["ultimate"].mean == pytest.approx(f.BE_DISCOUNTED(flows, CURVE))
    assert risk.var.value == pytest.approx(f.SII_VAR(LONG, CURVE, options))
    assert risk.es.value == pytest.approx(f.SST_ES(LONG, SST, options))
    assert risk.adjustment == pytest.approx(f.IFRS17_RA(LONG, IFRS, options))
    assert own.specific.sigma == pytest.approx(f.SII_USP(LONG, 1))


def test_paths_are_discounted_one_by_one():
    paths = np.array(f.SIM_PATHS(LONG, f"{PATHS}; horizon=one_year; by=calendar")[1:])
    values = paths @ 1.03 ** -(np.arange(paths.shape[1]) + 0.5)
    expected = np.quantile(values, 0.995) - values.mean()
    assert f.SII_VAR(LONG, 0.03, PATHS) == pytest.approx(expected)
    worst = np.sort(values)[-40:].mean() - values.mean()
    assert f.SST_ES(LONG, 0.03, PATHS) == pytest.approx(worst)


def test_risk_adjustment_by_cost_of_capital_discloses_its_level():
    options = f"{PATHS}; ra_technique=cost_of_capital; ra_cost_of_capital=8%"
    held = f.SII_VAR(LONG, 0.03, PATHS)
    expected = f.SII_RISK_MARGIN(held, 0.03, "cost_of_capital=8%", f.CL_CASHFLOW(LONG))
    assert f.IFRS17_RA(LONG, 0.03, options) == pytest.approx(expected)
    paths = np.array(f.SIM_PATHS(LONG, f"{PATHS}; by=calendar")[1:])
    values = paths @ 1.03 ** -(np.arange(paths.shape[1]) + 0.5)
    level = (values <= values.mean() + expected).mean()
    assert f.IFRS17_CONFIDENCE(LONG, 0.03, expected, PATHS) == pytest.approx(level)


def test_each_origin_takes_its_own_triangle_method_or_ultimate():
    premiums = dict.fromkeys(range(2020, 2026), 9000)
    selection = {origin: {"Premium": premium} for origin, premium in premiums.items()}
    selection[2020] |= {"Manual ultimate": 3600}
    selection[2022] |= {"Triangle": "incurred"}
    selection[2024] |= {"Method": "60% chain ladder + 40% Cape Cod"}
    selection[2025] |= {"Method": "bf", "Loss ratio": 0.7}
    valuation = alone(segment(PAID, INCURRED, selection=selection)).valuation
    volume = list(premiums.values())
    assert valuation.reserve == pytest.approx(
        [
            3600 - 3483,
            f.CL_RESERVE(PAID, 2021),
            f.CL_RESERVE(INCURRED, 2022, "", PAID),
            f.CL_RESERVE(PAID, 2023),
            0.6 * f.CL_RESERVE(PAID, 2024) + 0.4 * f.CAPECOD_RESERVE(PAID, volume, 2024),
            f.BF_RESERVE(PAID, [6300] * 6, 2025),
        ]
    )
    assert valuation.case_reserves == pytest.approx([150, 300, 450, 600, 750, 900])


def test_an_incurred_segment_is_simulated_on_the_paid_pattern():
    own = alone(segment(PAID, INCURRED, base_triangle="incurred"))
    assert own.valuation.reserve.sum() == pytest.approx(f.CL_RESERVE(INCURRED, None, "", PAID))
    assert own.risks["gross"].var.value == pytest.approx(f.SII_VAR(INCURRED, CURVE, PATHS, PAID))


def test_the_option_method_reserves_and_simulates_with_that_method():
    volume = [7000 + 400 * k for k in range(6)]
    selection = {2020 + k: {"Premium": premium} for k, premium in enumerate(volume)}
    own = alone(segment(PAID, judgement=[("paid", "method=cape_cod")], selection=selection))
    assert own.valuation.reserve.sum() == pytest.approx(f.CAPECOD_RESERVE(PAID, volume))
    single = f.SII_VAR(PAID, CURVE, f"{PATHS}; method=cape_cod", None, volume)
    assert own.risks["net"].var.value == pytest.approx(single)


@pytest.mark.parametrize("centring", ["shift", "scale"])
def test_paths_are_centred_on_the_selection(centring):
    plain = alone(segment(PAID)).risks["gross"]
    own = alone(segment(PAID, selection={2025: {"Manual ultimate": 8000}}), centring=centring)
    selected, chain_ladder = own.valuation.reserve.sum(), f.CL_RESERVE(PAID)
    assert selected == pytest.approx(chain_ladder + 8000 - f.CL_ULTIMATE(PAID, 2025))
    profile = own.risks["gross"].profiles["one_year"]
    assert profile.mean == pytest.approx(
        f.BE_DISCOUNTED(own.valuation.flows.claims.sum(axis=0), CURVE)
    )
    growth = selected / chain_ladder if centring == "scale" else 1
    assert profile.sd == pytest.approx(growth * plain.profiles["one_year"].sd)


def test_handling_costs_quota_share_and_default_by_hand():
    selection = {origin: {"Quota share": 0.4} for origin in range(2020, 2026)}
    loadings = {"handling_rate": 0.05, "default_probability": 0.02, "recovery_rate": 0.3}
    flows = alone(segment(PAID, selection=selection, **loadings)).valuation.flows
    payments = [row[1] for row in f.CL_CASHFLOW(PAID)[1:]]
    lost = sum(0.4 * amount * 0.7 * (1 - 0.98 ** (t + 0.5)) for t, amount in enumerate(payments))
    assert flows.of("gross").sum() == pytest.approx(1.05 * sum(payments))
    assert flows.of("net").sum() == pytest.approx(0.65 * sum(payments) + lost)
    risks = alone(segment(PAID, selection=selection)).risks
    assert risks["net"].adjustment == pytest.approx(0.6 * risks["gross"].adjustment)


def test_an_event_leaves_the_triangle_and_its_cover_meets_its_distribution():
    own = alone(segment(with_hail((2000, 3000)), blocks=hail()), paths=40_000)
    valuation = own.valuation
    assert valuation.attritional.gross.sum() == pytest.approx(f.CL_RESERVE(PAID))
    assert valuation.events.gross[4] == pytest.approx([1500, 500])
    sigma = math.sqrt(math.log(1.25))
    outstanding = stats.lognorm(sigma, scale=2000 * math.exp(-(sigma**2) / 2))
    recovery = 0.8 * integrate.quad(outstanding.sf, 1500, 3000)[0]
    assert valuation.flows.ceded.sum() == pytest.approx(recovery)
    assert recovery != pytest.approx(0.8 * 500, rel=0.02)  # The cover on the mean.
    spread = own.risks["gross"].cdr_quantiles[1:-1].std()
    assert spread > 0.9 * 1000 > 2 * f.CDR_SE(PAID)


def test_an_events_paths_have_its_mean_recovery():

    (event,) = alone(segment(with_hail((2000, 3000)), blocks=hail())).valuation.segment.events
    for paths, expected in zip(event.year_paths(50_000, Stream()), event.flows(), strict=True):
        errors = paths.std(axis=1) / math.sqrt(50_000)
        assert (np.abs(paths.mean(axis=1) - expected) <= 4 * errors).all()


def test_a_manual_ultimate_is_that_of_the_whole_origin():
    blocks = segment(
        with_hail((2000, 3000)), selection={2024: {"Manual ultimate": 12_000}}, blocks=hail()
    )
    assert alone(blocks).valuation.ultimate[4] == pytest.approx(12_000)


def test_large_claims_equal_the_single_functions():
    motor = example_blocks("closing_motor")
    claims, treaties, paid = motor[layout.CLAIMS], motor[layout.TREATIES], motor[layout.PAID]
    options = "threshold=250; paths=1000; future_inflation=2%"
    blocks = {layout.CLAIMS: claims, layout.TREATIES: treaties}
    own = alone(segment(paid, judgement=[("large claims", options)], blocks=blocks))
    attritional = f.XL_SPLIT(claims, paid, options)
    assert own.valuation.attritional.gross.sum() == pytest.approx(f.CL_RESERVE(attritional))
    assert own.valuation.large.gross.sum() == pytest.approx(f.XL_GROSS_BE(claims, None, options))
    assert own.valuation.flows.ceded.sum() == pytest.approx(
        f.XL_CEDED_BE(claims, treaties, None, options)
    )
    assert own.risks["net"].var.value < own.risks["gross"].var.value
    assert [c.status for c in own.checks if c.subject == "Parts against the whole"] == ["passed"]


def test_recognised_annuities_stand_apart():
    claims = [["Claim", "Origin", "Year", "Paid", "Reserve"]]
    for k, paid in enumerate([100, 200, 600, 700]):
        claims += [[f"C{k}", 2020 + k, 2020 + k, 0, 500], [f"C{k}", 2020 + k, 2021 + k, paid, 0]]
    claims += [["New", 2025, 2025, 50, 500]]
    blocks = {
        layout.CLAIMS: claims,
        layout.ANNUITIES: [
            ["Claim", "Amount", "Age", "Sex", "Start", "End"],
            ["New", 10, 40, "m", 2026, 2028],
        ],
        layout.MORTALITY: [["Age", "Male", "Female"], *([age, 0, 0] for age in range(30, 60))],
    }
    judgement = [("large claims", "threshold=400; classes=1; min_pool=1; paths=500")]
    result = closed(general(), {"Motor": segment(PAID, judgement=judgement, blocks=blocks)})
    valuation, rules = result.valuations["Motor"], result.closing.rules
    assert total_tables.composition_table(result)["Recognised annuities"].values[
        0
    ] == pytest.approx(30)
    whole = f.BE_DISCOUNTED(valuation.flows.claims.sum(axis=0), CURVE)
    assert volume_of(valuation, rules) == pytest.approx(
        whole - f.BE_DISCOUNTED([10, 10, 10], CURVE)
    )
    # The standard formula's capital does not cover them, so it does not run off with them.
    others = valuation.flows.claims.sum(axis=0)
    others[:3] -= 10
    margin = f.SII_RISK_MARGIN(result.standard.capital, CURVE, "", others)
    assert result.margin.amount == pytest.approx(margin)


def test_records_serve_instead_of_triangles():
    records = [["Origin", "Year", "Paid", "Reserve change"]]
    for paid, incurred in zip(PAID[1:], INCURRED[1:], strict=True):
        cells = [(p, i - p) for p, i in zip(paid[1:], incurred[1:], strict=True) if p]
        moves = np.diff([(0, 0), *cells], axis=0).tolist()
        records += [[paid[0], paid[0] + k, *move] for k, move in enumerate(moves)]
    blocks = segment(
        [],
        (),
        [("both", "values=incremental")],
        None,
        {layout.RECORDS: records},
        base_triangle="incurred",
    )
    assert alone(blocks).valuation.reserve.sum() == pytest.approx(
        f.CL_RESERVE(INCURRED, None, "", PAID)
    )


def test_totals_equal_the_single_functions():
    segments = {"Motor": segment(LONG), "Fire": segment(example("short_tail"), solvency_segment=4)}
    settings = {"copula": "t", "margin_capital": "usp", "correlations": [["Motor", "Fire", 0.6]]}
    result = closed(general(**settings), segments)
    triangles = [LONG, example("short_tail")]
    flows = [np.array(f.CL_CASHFLOW(t)[1:])[:, 1] for t in triangles]
    volumes = [[n, f.BE_DISCOUNTED(own, CURVE)] for n, own in zip((1, 4), flows, strict=True)]
    assert result.standard.capital == pytest.approx(f.SII_RESERVE_SCR(volumes))
    specific = f.SII_RESERVE_SCR(
        [[*row, f.SII_USP(t, row[0])] for row, t in zip(volumes, triangles, strict=True)]
    )
    assert result.specific.capital == pytest.approx(specific)
    assert result.margin.amount == pytest.approx(f.SII_RISK_MARGIN(specific, CURVE, "", sum(flows)))

    factors = [row[4] for row in f.BE_TABLE(flows[0], CURVE)[1:-1]]
    options = f"{PATHS}; horizon=one_year; by=calendar"
    paths = np.array([np.array(f.SIM_PATHS(t, options)[1:]) @ factors for t in triangles]).T
    single = f.RISK_TABLE(paths, 0.995, "copula=t; default_correlation=0.6")
    allocated = total_tables.allocation_table(result)["VaR allocated"].values
    assert allocated == pytest.approx([row[-1] for row in single[1:]], rel=1e-6)


def test_the_risk_margin_can_run_off_with_the_cdr():
    result = closed(
        general(margin_capital="simulated", margin_runoff="cdr"), {"Motor": segment(LONG)}
    )
    errors = np.array(f.CDR_RUNOFF(LONG)[-1][1:])
    held = f.SII_VAR(LONG, CURVE, PATHS) * errors / errors[0]
    assert result.margin.amount == pytest.approx(f.SII_RISK_MARGIN(held, CURVE))


def test_a_regime_given_to_the_command_overrides_the_sheets_rates():
    result = closed(general(cost_of_capital=0.06), {"Motor": segment(PAID)}, options="regime=uk")
    assert result.closing.rules.cost_of_capital.rate == 0.04


def test_a_regime_on_the_sheet_must_agree_with_its_rates():
    with pytest.raises(
        ReservingError, match="Cost of capital, Taper and Taper floor say otherwise"
    ):
        closed(general(cost_of_capital=0.06, regime="uk"), {"Motor": segment(PAID)})


def test_a_usp_that_is_not_net_of_a_layer_says_so():
    event = ["Hail", 2025, 900, 0.2, 600, 1000, 1, None, "why"]
    blocks = {layout.EVENTS: [EVENTS, event]}
    segments = {"Motor": segment(PAID), "Property": segment(PAID, blocks=blocks)}
    result = closed(general(margin_capital="usp"), segments)
    (warning,) = (w for w in findings(result, "warning") if "quota share only" in w)
    assert warning.startswith("Property")
    assert "not of the excess-of-loss cover in Property." in Report(result, "", "").usp_gap


def test_the_supervisors_paid_triangle_has_a_single_prior_cell():
    rows = [
        [2008 + i, *(10 * (i + 1) * (k + 1) + k * i % 3 for k in range(18 - i))] for i in range(18)
    ]
    valuation = alone(segment([["Origin", *range(1, 19)], *rows])).valuation
    triangles = claims_triangles(valuation, {}, 2025, UNDISCOUNTED)
    header, prior, oldest, *_, newest, total = movement_tables.claims_tables(triangles, 2025)[
        "Gross claims paid, non-cumulative"
    ].rows()
    this_year = [row[-1] - row[-2] for row in rows[:-1]] + [180]
    assert header[-3:] == ["15 & +", "In current year", "Sum of years"]
    assert prior == ["Prior", *[None] * 15, *[sum(this_year[:3])] * 3]
    assert oldest == [2011, *np.diff(rows[3][1:], prepend=0), None, this_year[3], rows[3][-1]]
    assert newest == [2025, 180, *[None] * 15, 180, 180]
    assert total[-2] == sum(this_year)


def test_only_a_reinsured_segment_has_a_ceded_risk_adjustment():
    ceding = segment(PAID, selection={origin: {"Quota share": 0.5} for origin in range(2020, 2026)})
    result = closed(general(), {"Ceding": ceding, "Keeping": segment(PAID)})
    table = total_tables.adjustment_table(result)
    gross, net = (result.risks[side].adjustment for side in ("gross", "net"))
    assert table["Ceded"].values == pytest.approx([gross - net, 0, gross - net])
    assert table["Gross"].values[:2].sum() == pytest.approx(gross)


def test_a_loss_ratio_in_the_judgement_serves_the_origins_without_their_own():
    selection = {
        2024: {"Premium": 7000, "Method": "expected_loss"},
        2025: {"Premium": 8000, "Method": "expected_loss", "Loss ratio": 0.7},
    }
    own = alone(segment(PAID, judgement=[("paid", "loss_ratio=90%")], selection=selection))
    assert own.valuation.ultimate[-2:] == pytest.approx([0.9 * 7000, 0.7 * 8000])


def test_the_monte_carlo_error_knows_that_the_large_claims_paths_are_repeated():
    """Sixteen times as many independent paths would quarter it, but the large claims keep 500."""
    motor = example_blocks("closing_motor")
    blocks = {layout.CLAIMS: motor[layout.CLAIMS]}
    judgement = [("large claims", "threshold=250; paths=500")]
    few, many = (
        alone(segment(motor[layout.PAID], judgement=judgement, blocks=blocks), paths=paths)
        for paths in (500, 8000)
    )
    assert few.risks["gross"].es.error / 2 < many.risks["gross"].es.error
