"""The simulation of whichever reserving method is asked for."""

from xl_reserving.engine.core.projection import Projection
from xl_reserving.engine.core.triangle import Triangle
from xl_reserving.engine.methods.mack import MackModel
from xl_reserving.engine.methods.one_triangle.experience import Experience
from xl_reserving.engine.methods.one_triangle.inputs import Inputs
from xl_reserving.engine.methods.one_triangle.methods import estimate
from xl_reserving.engine.methods.payout import Payout, payout_of
from xl_reserving.engine.simulation.settings import Method, Settings
from xl_reserving.engine.simulation.simulation import Simulation, simulate


def simulate_by(
    method: Method, model: MackModel, inputs: Inputs, settings: Settings, paid: Triangle | None
) -> Simulation:
    """On the model's triangle, under its judgement. With `paid`, that is of incurred amounts."""
    triangle, judgement = model.fit.triangle, model.fit.judgement

    def payout(projection: Projection) -> Payout | None:
        return None if paid is None else payout_of(paid, projection.ultimate, judgement)

    if method == "chain_ladder":
        return simulate(model, settings, payout(model.chain.projection))
    from xl_reserving.engine.simulation.prior_methods import simulate_method

    own, experience = estimate(method, triangle, judgement, inputs), Experience(triangle, judgement)
    return simulate_method(method, own, experience, inputs, settings, payout(own.projection))
