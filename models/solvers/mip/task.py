"""What the MIP's own process does."""

from collections.abc import Callable

from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences
from models.solvers.mip.highs import HighsMip
from models.solvers.mip.model import PyomoModel
from models.solvers.mip.tight import TightModel


def solve(
    send: Callable[[str, object], None],
    plant: Plant,
    scenarios: ScenarioSet,
    gap: float,
    start: Sequences | None,
    tight: bool,
) -> None:
    mip = HighsMip((TightModel if tight else PyomoModel)(plant, scenarios), gap)
    if start is not None:
        mip.start_from(start)
    mip.solve(lambda found: send("schedule", found), lambda bound: send("bound", bound))
