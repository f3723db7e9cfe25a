"""What can be asked about a plant, beyond its plan."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from models.schema import limits
from models.schema.fields import Id, Input, Whole
from models.schema.request import Request

GivenSchedule = dict[Id, list[list[Id]]]
ScenarioCount = Annotated[int, Field(ge=1, le=limits.MAX_SCENARIOS), Whole]
Draws = Annotated[int, Field(ge=20, le=limits.MAX_SCENARIOS), Whole]
Shape = Literal["truncated_normal", "uniform", "triangular"]
SweepValue = Annotated[
    Annotated[float, Field(ge=-1, le=100), Tag("<number>")] | Annotated[Shape, Tag("<text>")],
    Discriminator(lambda value: "<text>" if isinstance(value, str) else "<number>"),
]
Parameter = Literal[
    "time_factor_shape",
    "time_factor_mean",
    "time_factor_spread",
    "downtime",
    "demand",
    "capacity",
    "holding_cost",
    "backorder_cost",
    "regular_cost",
    "overtime_cost",
    "changeover_cost",
    "bad_share",
]


class Analysis(Input):
    """A question about a request."""

    request: Request
    """The plant. Its `options` hold for each solve of the analysis."""


class ManySolves(Analysis):
    seconds_per_solve: Annotated[float, Field(gt=0, le=limits.MAX_SECONDS)] | None = None
    """Time limit in seconds of each of the many smaller solves. By default they share four times
    the request's limit, with at least a second each."""


class ValueAnalysis(ManySolves):
    """What planning for uncertainty is worth, and what a perfect forecast would be."""


class GapAnalysis(ManySolves):
    """How far a schedule can be from the true optimum, not only from that of its scenarios."""

    schedule: GivenSchedule | None = None
    """The schedule to judge, as in a result. By default the request is solved for one."""
    batches: Annotated[int, Field(ge=2, le=1000), Whole] = 30
    """Number of independent batches."""
    batch_size: ScenarioCount = 100
    """Scenarios in each batch."""


class SampleSizeAnalysis(Analysis):
    """How many scenarios are enough."""

    counts: Annotated[list[ScenarioCount], Field(min_length=2, max_length=30)] | None = None
    """Scenario counts to try; by default 10 to 1,000, as far as the plant's size allows."""
    draws: Draws = 2000
    """Fresh draws on which every schedule is priced."""
    tolerance: Annotated[float, Field(gt=0, le=1)] = 0.001
    """Extra cost, as a share (0 to 1) of the best schedule's, that still counts as enough."""


class Sweep(Input):
    """One input, varied."""

    parameter: Parameter
    """What to vary."""
    values: Annotated[list[SweepValue], Field(min_length=1, max_length=30)] | None = None
    """Relative changes, where 0.1 is 10 % more; for `time_factor_shape`, names of distributions."""


class SensitivityAnalysis(ManySolves):
    """How the best plan's cost responds to each input."""

    sweeps: Annotated[list[Sweep], Field(min_length=1, max_length=30)] | None = None
    """By default, every parameter that the plant has, over its usual range."""
    draws: Draws = 500
    """Fresh draws behind the interval on each change in cost."""


class Evaluation(Analysis):
    """The result for a schedule that the planner supplies."""

    schedule: GivenSchedule
    """By machine, a sequence for each period that starts with the product carried in."""


class Comparison(Analysis):
    """Two schedules on the same fresh draws."""

    first: GivenSchedule
    """One schedule, as in a result."""
    second: GivenSchedule
    """The other."""
    draws: Draws = 2000
    """Fresh draws. Explicit scenarios are used as they are instead."""


class Simulation(Analysis):
    """What the plan really costs when lots are set before their demand is known."""

    schedule: GivenSchedule | None = None
    """The schedule to follow, as in a result. By default the request is solved for one."""
    paths: Annotated[int, Field(ge=2, le=limits.MAX_SCENARIOS), Whole] = 1000
    """Number of fresh paths of demand and speed."""
    own_demand_known: bool = False
    """Whether a period's own demand is known when its lots are set, as in a make-to-order plant."""
