"""Where in a closing an option counts. Elsewhere it would be listed as a decision, and do nothing."""

from collections.abc import Mapping
from types import ModuleType

from xl_reserving.reading.closing.choices import LARGE
from xl_reserving.reading.options import (
    Options,
    judgement_keys,
    large_claims_keys,
    method_keys,
    valuation_keys,
)
from xl_reserving.reading.options import closing_keys as keys
from xl_reserving.reading.options.keys import KEYS, Key


def _names(*modules: ModuleType) -> set[str]:
    return {key.name for m in modules for key in vars(m).values() if isinstance(key, Key)}


_OF_A_SEGMENT = {
    key.name
    for key in (
        *(
            keys.SOLVENCY_SEGMENT,
            keys.BASE_TRIANGLE,
            keys.FORMER_NAME,
            keys.RESTATEMENT,
            *keys.OF_THE_YEAR,
        ),
        *(keys.HANDLING_RATE, keys.DEFAULT_PROBABILITY, keys.RECOVERY_RATE),
        valuation_keys.USP_CREDIBILITY,
    )
}
OF_A_TRIANGLE = _names(judgement_keys, method_keys)
_OF_THE_CLOSING = _names(keys, valuation_keys) - _OF_A_SEGMENT


def refuse_misplaced(settings: Options, judged: Mapping[str, Options]) -> None:
    """`settings` are a segment's own, and `judged` has its judgement by what it applies to."""
    for options in (settings, *judged.values()):
        _refuse(options, _OF_THE_CLOSING, "the whole closing. Set it on the closing's own sheets.")
    for target, options in judged.items():
        _refuse(options, _OF_A_SEGMENT, "the whole segment. Put it in the segment's settings.")
        if target == LARGE:
            mend = "a triangle. Let its row apply to paid, incurred or both."
            _refuse(options, OF_A_TRIANGLE, mend)
        else:
            mend = "the large claims. Let its row apply to large claims."
            _refuse(options, _names(large_claims_keys), mend)


def _refuse(options: Options, names: set[str], mend: str) -> None:
    for name in options.given:
        if name in names:
            raise options.refusal(KEYS[name], f"it has no effect here, as it is for {mend}")
