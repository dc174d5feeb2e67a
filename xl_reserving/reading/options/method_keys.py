"""The methods besides the chain ladder, and their back-test."""

from typing import get_args

from xl_reserving.engine.methods.one_triangle.inputs import (
    LognormalMean,
    PatternSource,
    PriorSource,
)
from xl_reserving.reading.options import keys
from xl_reserving.reading.options.keys import Key

LOSS_RATIO = keys.amount(
    "loss_ratio",
    0,
    1e9,
    None,
    "The ultimate expected for each unit of volume, such as `65%`. Times the volume it is the "
    "prior; `credibility` takes it for the collective loss ratio.",
)
PATTERN: Key[PatternSource | None] = keys.choice(
    "pattern",
    get_args(PatternSource),
    None,
    "Where a method that takes a pattern gets it, if no range gives one: `chain_ladder` (default), "
    "`additive` or `panning`.",
)
PRIOR: Key[PriorSource | None] = keys.choice(
    "prior",
    get_args(PriorSource),
    None,
    "Estimate the prior of `bf`, `benktander` and `expected_loss` by `loss_development`, "
    "`cape_cod`, `additive` or `panning`.",
)
ITERATIONS = keys.whole(
    "iterations",
    0,
    1000,
    1,
    "How often `benktander` feeds its ultimates back as the prior (default 1). 0 is "
    "Bornhuetter-Ferguson.",
)
DECAY = keys.number(
    "decay",
    0.01,
    1,
    1.0,
    "Cape Cod: the weight in an origin's loss ratio of an origin one year away (default 1).",
)
TREND = keys.number(
    "trend",
    -0.5,
    0.9,
    0.0,
    "Cape Cod: the yearly rise of the loss ratio, such as `3%` (default 0).",
)
LOGNORMAL_MEAN: Key[LognormalMean] = keys.choice(
    "lognormal_mean",
    get_args(LognormalMean),
    "unbiased",
    "The mean that `lognormal` predicts: `unbiased` (default), `plug_in` or `predictive`.",
)
DIAGONALS = keys.whole(
    "diagonals", 1, 24, None, "How many diagonals the back-test removes. Default: 3, where it can."
)
JOINT_ORIGINS = keys.whole(
    "joint_origins",
    2,
    1000,
    None,
    "`MULTI_`: a step with fewer origins is estimated line by line, as uncorrelated. Default: two "
    "more than there are lines.",
)
NEGATIVE_RESERVES = keys.switch(
    "negative_reserves",
    False,
    "`yes` accepts a paid triangle that lies more than 5% above the incurred one, and records whose "
    "reserves are often negative. Default: refused, as the triangles may be swapped, or the reserves "
    "be movements.",
)
