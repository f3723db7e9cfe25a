"""What the MIP's own process does."""

from collections.abc import Callable

from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences
from models.solvers.mip.model import Model
from models.solvers.mip.program import Program
from models.solvers.mip.tight import TightModel


def solve(
    send: Callable[[str, object], None],
    plant: Plant,
    scenarios: ScenarioSet,
    gap: float,
    start: Sequences | None,
    tight: bool,
) -> None:
    program = Program((TightModel if tight else Model)(plant, scenarios), gap)
    if start is not None:
        program.start_from(start)
    program.solve(lambda found: send("schedule", found), lambda bound: send("bound", bound))
