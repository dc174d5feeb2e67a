"""Entries that change no figure, or look forgotten, are not passed over in silence."""

import pytest

from tests.closing.company import (
    EVENTS,
    HISTORY,
    INCURRED,
    PAID,
    closed,
    findings,
    general,
    segment,
)
from xl_reserving.layouts import closing as layout

HAIL = {layout.EVENTS: [EVENTS, ["Hail", 2025, 900, 0.2, None, None, None, None, "why"]]}
ON_INCURRED = {"incurred": INCURRED, "base_triangle": "incurred"}


def warnings(**given):
    result = closed(general(paths=200), {"Motor": segment(PAID, **given)})
    assert not findings(result, "failed")
    return [w for w in findings(result, "warning") if "Ledger" not in w and "Motor:" in w]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({**ON_INCURRED, "judgement": [("paid", "tail=1.05")]}, "tail in Motor!B2 has no effect"),
        ({"selection": {2025: {"Premium": 8000, "Loss ratio": 0.7}}}, "Loss ratio has no effect"),
        ({"blocks": {layout.SELECTION: [["Origin", "Exposure"], [2025, 10]]}}, "Exposure has no"),
        ({"selection": {2024: {"Quota share": 0.25}}}, "Origin 2025 has no Quota share"),
        ({"selection": {2021: {"Manual ultimate": 100}}}, "must hold all that is paid"),
        (
            {
                **ON_INCURRED,
                "blocks": {**HAIL, layout.EVENT_HISTORY: [HISTORY[:3], ["Hail", 2025, 300]]},
            },
            "no case reserves of Hail",
        ),
    ],
)
def test_it_gets_a_warning(given, words):
    assert any(words in warning for warning in warnings(**given))


@pytest.mark.parametrize(
    "given",
    [
        {**ON_INCURRED, "judgement": [("both", "last=5"), ("paid", "values=cumulative")]},
        {
            **ON_INCURRED,
            "judgement": [("paid", "last=5")],
            "selection": {2025: {"Triangle": "paid"}},
        },
        {"selection": {2024: {"Quota share": 0.25}, 2025: {"Quota share": 0}}},
        {
            "selection": {
                o: {"Premium": 8000, "Loss ratio": 0.7, "Method": m}
                for o, m in [(2024, None), (2025, "bf")]
            }
        },
    ],
)
def test_what_is_meant_gets_none(given):
    assert warnings(**given) == []


def test_a_decision_that_the_command_replaces_is_not_listed_as_in_force():
    motor = {"Motor": segment(PAID, judgement=[("paid", "tail=1.02; last=4")])}
    (override,) = (
        closed(general(paths=200), motor, options="tail=1.1").closing.segments[0].overrides
    )
    assert override.choice == "tail=1.02; last=4 (replaced in this run by tail=1.1)"
