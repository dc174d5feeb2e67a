"""Simulation."""

from typing import Literal, get_args

from xl_reserving.engine.core.streams import MOST_PATHS, Stream
from xl_reserving.engine.simulation.settings import (
    DEFAULT_PATHS,
    Horizon,
    Method,
    Model,
    Process,
    Risk,
    Settings,
)
from xl_reserving.reading.options import keys
from xl_reserving.reading.options.keys import Key
from xl_reserving.reading.options.parsing import Options

By = Literal["total", "origin", "calendar"]

MODEL: Key[Model] = keys.choice(
    "model",
    get_args(Model),
    "bootstrap",
    "`bootstrap` (default) or `bayes`, both on Mack's model; `odp`, the over-dispersed Poisson "
    "bootstrap; or `calibrated`, which allows for risks that Mack's model leaves out.",
)
PROCESS: Key[Process] = keys.choice(
    "process",
    get_args(Process),
    "gamma",
    "The distribution of each future amount: `gamma` (default), `normal`, `lognormal` or "
    "`residuals`.",
)
RISK: Key[Risk] = keys.choice(
    "risk",
    get_args(Risk),
    "both",
    "Simulate `both` risks (default), only `parameter` risk, or only `process` risk.",
)
HORIZON: Key[Horizon] = keys.choice(
    "horizon",
    get_args(Horizon),
    "ultimate",
    "`ultimate` (default): all outstanding payments. `one_year`: next year's payments plus the "
    "closing reserve.",
)
METHOD: Key[Method] = keys.choice(
    "method",
    get_args(Method),
    "chain_ladder",
    "The reserving method that the `SIM_` functions simulate and apply again next year: "
    "`chain_ladder` (default), `bf`, `cape_cod` or `additive`.",
)
PATHS = keys.whole(
    "paths",
    10,
    MOST_PATHS,
    None,
    "The number of paths, from 10 to 10 million. Default: 100000, and 10000 for large claims.",
)
SEED = keys.whole(
    "seed", 0, 10**15 - 1, 1, "The same seed gives the same figures. A whole number (default 1)."
)
STREAM: Key[str] = Key(
    "stream", str, "", "A name, such as the segment's, that makes runs with one seed independent."
)
LEVEL = keys.number(
    "level",
    0,
    1,
    0.995,
    "The probability of a table's quantile and TVaR (default 99.5%). `SII_VAR`, `SST_ES` and "
    "`IFRS17_RA` have their own: `var_level`, `es_level` and `ra_level`.",
)
BINS = keys.whole("bins", 2, 1000, 50, "The number of a histogram's bins (default 50).")
BY: Key[By] = keys.choice(
    "by",
    get_args(By),
    "total",
    "The columns of `SIM_PATHS`: the `total` (default), each `origin` or each `calendar` year.",
)


def read_stream(options: Options) -> Stream:
    return Stream(options[SEED], options[STREAM])


def read_settings(options: Options) -> Settings:
    paths = options[PATHS] or DEFAULT_PATHS
    return Settings(options[MODEL], options[PROCESS], options[RISK], paths, read_stream(options))
