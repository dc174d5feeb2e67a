"""A simulation of one triangle's run-off, and what can be asked of it.

Nothing is drawn until asked for, and every answer comes from the same paths. The kernels are
imported only in `simulate`, so that the analytic functions start without the compiler.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from xl_reserving.engine.core import context, runner
from xl_reserving.engine.core.arrays import Floats
from xl_reserving.engine.core.cache import remembered
from xl_reserving.engine.core.distribution import Distribution
from xl_reserving.engine.core.errors import ReservingError
from xl_reserving.engine.methods.mack import MackModel
from xl_reserving.engine.methods.payout import Outstanding, Payout
from xl_reserving.engine.simulation.paths import Actuary, Paths
from xl_reserving.engine.simulation.settings import Horizon, Settings

_VALUES_PER_PASS = 20_000_000  # More origins than fit are drawn again, in further passes.
_VALUES_IN_ADVANCE = 5_000_000


@dataclass(frozen=True, eq=False)
class Simulation:
    """On the horizon `one_year`, the later payments are those that next year's actuary expects."""

    outstanding: Outstanding
    settings: Settings
    paths: Paths
    actuary: Actuary

    @property
    def notes(self) -> tuple[str, ...]:
        return self.paths.notes

    @property
    def origins(self) -> int:
        return len(self.outstanding.projection.latest)

    def distribution(self, horizon: Horizon, origin: int = -1) -> Distribution:
        """Of one origin's outstanding payments; -1 is the total."""
        if origin == -1:
            return Distribution(self._total(horizon))
        group, place = divmod(origin, self._rows_per_pass)
        return Distribution(self._group(horizon, group)[place])

    def by_origin(self, horizon: Horizon, with_total: bool = False) -> Iterator[Distribution]:
        """Use each and let it go: together they may not fit in memory."""
        count = self.origins + with_total
        for group, first in enumerate(range(0, count, self._rows_per_pass)):
            rows = self._group(horizon, group)[: count - first]
            yield from (Distribution(row.copy()) for row in rows)
            del rows

    def by_year(self, horizon: Horizon) -> Floats:
        """The payments, as [future year, path]."""
        return self._rows(horizon, np.eye(self.outstanding.cashflow.shape[1])[:, None, :])

    def weighted(
        self, ultimate: Iterable[Floats] = (), one_year: Iterable[Floats] = ()
    ) -> tuple[Floats, Floats]:
        """Weighted sums of each path's payments, as [row, path] for each horizon, in one pass.

        The weights are [row, origin, future year]. A row broadcasts to the expected cash flow's shape.
        """
        from xl_reserving.engine.core.random_lanes import LANES
        from xl_reserving.engine.simulation.readout import read_block, readout_of

        timing, paths = self.outstanding.projection.timing, self.settings.paths
        cells = int(timing.future.sum())
        self._refuse_long_work()
        at_end, in_a_year = (readout_of(rows, self.outstanding) for rows in (ultimate, one_year))
        inputs = (self.paths, self.actuary, cells, at_end, in_a_year)
        block, scratch = runner.block_size(timing.future.size), 8 * cells * LANES

        def run() -> Floats:
            rows = runner.collect_paths(partial(read_block, *inputs), paths, block, scratch=scratch)
            if not all(np.isfinite(row).all() for row in rows):
                raise ReservingError(
                    "Some simulated paths are not finite. Look for extreme link ratios or "
                    "standard errors in MACK_FACTORS, and exclude the ratios behind them."
                )
            return rows

        rows = remembered(("simulation", paths, *inputs), run)
        split = len(at_end.constants)
        return rows[:split], rows[split:]

    def _refuse_long_work(self) -> None:
        future = self.outstanding.projection.timing.future
        # The past is resampled too, which outweighs the future in a book that has mostly run off.
        runner.refuse_long_work(self.settings.paths, max(int(future.sum()), future.size // 2))

    def _total(self, horizon: Horizon) -> Floats:
        """Where they fit, the origins are kept too: a formula nearby would draw all paths again."""
        paths = self.settings.paths
        if not context.current().cached or (self.origins + 1) * paths > _VALUES_IN_ADVANCE:
            return self._rows(horizon, np.ones((1, 1, 1)))[0]
        self._refuse_long_work()
        inputs = ("total", horizon, paths, self.paths, self.actuary, self.outstanding)
        return remembered(inputs, lambda: self._group(horizon, 0)[-1].copy())

    @property
    def _rows_per_pass(self) -> int:
        return max(_VALUES_PER_PASS // self.settings.paths, 1)

    def _group(self, horizon: Horizon, group: int) -> Floats:
        """The rows of one pass. They run through the origins, and end with the total."""
        first = group * self._rows_per_pass
        weights = np.vstack([np.eye(self.origins), np.ones(self.origins)])
        return self._rows(horizon, weights[first : first + self._rows_per_pass, :, None])

    def _rows(self, horizon: Horizon, weights: Floats) -> Floats:
        if horizon == "ultimate":
            return self.weighted(ultimate=weights)[0]
        return self.weighted(one_year=weights)[1]


def simulate(model: MackModel, settings: Settings, payout: Payout | None = None) -> Simulation:
    """The chain ladder's run-off. With `payout`, the model is of incurred amounts."""
    from xl_reserving.engine.simulation.rereserving import chain_ladder_actuary

    outstanding = Outstanding(model.chain.projection, payout)
    return Simulation(outstanding, settings, _paths(model, settings), chain_ladder_actuary(model))


def _paths(model: MackModel, settings: Settings) -> Paths:
    if settings.model == "odp":
        from xl_reserving.engine.simulation.odp_paths import odp_paths

        return odp_paths(model, settings)
    if settings.model == "calibrated":
        from xl_reserving.engine.simulation.calibrated import calibrated_paths

        return calibrated_paths(model, settings)
    from xl_reserving.engine.simulation.mack_paths import mack_paths

    return mack_paths(model, settings)
