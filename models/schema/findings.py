"""The results of analyses. Costs are in the request's currency."""

from pydantic import Field

from models.schema.result import Costs, Estimate, Output, PlanWarning, ProductionOrder, Schedule


class Finding(Output):
    summary: str
    """What the result means, in one sentence."""
    currency: str | None = None
    """The unit of every cost."""
    warnings: list[PlanWarning] = Field(default_factory=list)
    """What limits the result."""


class Range(Output):
    """Bounds on a figure that a solve left unproven."""

    low: float
    """The figure is at least this, in currency."""
    high: float
    """The figure is at most this, in currency."""


class PlanFigures(Output):
    """A schedule on some scenarios."""

    schedule: Schedule
    """By machine, a sequence for each period."""
    expected_cost: float
    """Mean cost with foresight."""
    costs: Costs
    """The same, by kind."""
    utilization: float | None
    """Changeovers and regular production as a share of capacity (0 to 1)."""
    fill_rate: float
    """Share of all demand (0 to 1) met in its own period."""


class SolvedFigures(PlanFigures):
    """The best schedule that a solve found."""

    range: Range | None
    """Where the optimum lies, if the solve did not prove it."""


class ValueFinding(Finding):
    """The classic measures of a stochastic program, on the request's scenarios."""

    ev: float
    """Expected value problem: the best cost if every uncertain figure took its mean."""
    ws: float
    """Wait and see: the mean cost if the schedule too could be chosen knowing the scenario."""
    rp: float
    """Recourse problem: the expected cost of the best single schedule."""
    eev: float
    """Expected cost of the schedule that is best at mean values."""
    evpi: float
    """Expected value of perfect information, `rp - ws`, in currency."""
    vss: float
    """Value of the stochastic solution, `eev - rp`, in currency."""
    ranges: dict[str, Range]
    """Bounds on each figure above that rests on an unproven solve; empty if all are proven."""
    ev_schedule: Schedule
    """The schedule behind `ev` and `eev`."""
    deterministic: PlanFigures
    """That schedule at mean values."""
    deterministic_under_uncertainty: PlanFigures
    """That schedule on the scenarios."""
    stochastic: PlanFigures
    """The schedule behind `rp`, on the scenarios."""


class GapFinding(Finding):
    """The Mak-Morton-Wood bound on a schedule's true optimality gap."""

    schedule: Schedule
    """The schedule that was judged."""
    cost: Estimate
    """Its cost on the batches."""
    gap: float
    """Mean over the batches of its cost less the batch's lower bound."""
    error: float
    """One-sided 95 % margin on that mean, in currency."""
    interval: Range
    """The true gap lies here with 95 % confidence."""
    relative_high: float
    """The interval's upper end as a share of the cost."""
    batches: int
    """Number of batches."""
    batch_size: int
    """Scenarios in each."""
    unproven_batches: int
    """Batches whose solve stopped early. They widen the interval, which stays valid."""


class SampleSizePoint(SolvedFigures):
    """The best schedule for one scenario count."""

    count: int
    """Number of scenarios."""
    fresh_cost: Estimate
    """Cost on the fresh draws."""
    excess: Estimate
    """Cost above the cheapest of these schedules, on the same draws."""
    seconds: float
    """Seconds that the solve took."""


class SampleSizeFinding(Finding):
    """Schedule and true cost as the scenario count grows."""

    points: list[SampleSizePoint]
    """By rising count."""
    enough: int | None
    """The count from which on every schedule is within the tolerance; null if only the last is."""
    draws: int
    """Number of fresh draws."""


class SensitivityPoint(SolvedFigures):
    """The plant solved again with one input changed."""

    value: float | str
    """The relative change, or the distribution's name."""
    change: Estimate
    """Cost above the unchanged plant's, on the same fresh draws; exact for explicit scenarios."""


class SweepFinding(Output):
    """One input, varied."""

    parameter: str
    """What was varied."""
    points: list[SensitivityPoint]
    """In the order of the values."""
    failures: dict[str, str]
    """By value, why the plant then has no valid plan."""


class SensitivityFinding(Finding):
    """Sweeps on common random numbers."""

    base: SolvedFigures
    """The unchanged plant."""
    sweeps: list[SweepFinding]
    """One for each parameter."""


class ComparedPlan(PlanFigures):
    """One of two schedules."""

    cost: Estimate
    """`expected_cost` with its interval."""


class ComparisonFinding(Finding):
    """Two schedules on the same draws."""

    first: ComparedPlan
    """The first schedule."""
    second: ComparedPlan
    """The second schedule."""
    difference: Estimate
    """The second's cost less the first's; exact for explicit scenarios."""
    second_cheaper_share: float
    """Share of the draws (0 to 1) in which the second costs less."""
    draws: int
    """Number of draws or scenarios."""


class PolicyFigures(Output):
    """One rule for lot sizes, over all paths."""

    mean_cost: float
    """Mean cost over the horizon."""
    cost: Estimate
    """The same, with its interval."""
    above_recommended: Estimate
    """Cost less that of `recommended`, on the same paths."""
    costs: Costs
    """The mean cost by kind."""
    fill_rate: float
    """Share of all demand (0 to 1) met in its own period."""
    fill_rates: dict[str, float]
    """The same, by product."""
    paths_over_warehouse: int
    """Paths on which stock exceeded `warehouse_capacity`."""


class FillRateCheck(Output):
    """A product's fill rate under `recommended`, against its target."""

    product: str
    """The product's id."""
    target: float
    """Its `fill_rate_target` (0 to 1)."""
    fill_rate: float
    """The share reached (0 to 1)."""
    low: float
    """Lower end of its 95 % interval."""
    high: float
    """Upper end of its 95 % interval."""
    met: bool
    """Whether `fill_rate` reaches the target."""
    reason: str | None
    """Why it does not."""


class SimulationFinding(Finding):
    """One schedule, run on the same paths under each rule."""

    policies: dict[str, PolicyFigures]
    """`recommended`, `mean_demand`, `safety_buffer` and `foresight`."""
    schedule: Schedule
    """The schedule that was followed."""
    production_orders: list[ProductionOrder]
    """The first decision of `recommended`."""
    paths: int
    """Number of paths."""
    own_demand_known: bool
    """Whether a period's own demand was known when its lots were set."""
    buffer_factor: float
    """Standard deviations of cumulative demand that `safety_buffer` adds, tuned on other paths."""
    fill_rate_targets: list[FillRateCheck]
    """One for each product with a target."""
    fill_rate_targets_cost: Estimate | None
    """What pursuing those targets adds to the cost; null without targets."""
