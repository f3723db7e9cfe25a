"""A plan and its figures. Costs are in the request's currency."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from models.schema.order_ids import order_id

Schedule = dict[str, list[list[str]]]
# Text, since a datetime in UTC would be written with `Z` in place of its offset.
Moment = Annotated[str, Field(json_schema_extra={"format": "date-time"})]


class Output(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, defer_build=True)

    @classmethod
    def rows(cls, **columns: Iterable[object]) -> list[Self]:
        """From a column for each field. Nested ones may be given as dicts, which is quicker."""
        rows = zip(*columns.values(), strict=True)
        validate = cls.__pydantic_validator__.validate_python
        return [validate(dict(zip(columns, row, strict=False))) for row in rows]


class Spread(Output):
    """A quantity that differs between scenarios."""

    mean: float
    """Probability-weighted mean, in units."""
    p10: float
    """10th percentile, in units."""
    p90: float
    """90th percentile, in units."""


class Estimate(Output):
    """A sample mean with its 95 % confidence interval."""

    mean: float
    """Sample mean, in currency."""
    low: float
    """Lower end of the interval, in currency."""
    high: float
    """Upper end of the interval, in currency."""


class Costs(Output):
    """Expected cost by kind. The parts sum to the whole."""

    changeover: float
    """Cost of changeovers."""
    holding: float
    """Cost of stock, less the value of the stock left at the horizon."""
    regular: float
    """Cost of units made in regular time, and of those bought."""
    overtime: float
    """Cost of units made in overtime."""
    backorder: float
    """Cost of late demand, of backlog at the horizon and of falling short of safety stock."""
    scrap: float = 0
    """Cost of units that are scrapped for their age."""


class Lot(Output):
    """One place in a machine's sequence. Its size is chosen anew in each scenario."""

    machine: str
    """The machine's id."""
    period: str
    """The period's label."""
    position: int
    """Place in the sequence, from 1, which is the product carried in."""
    product: str
    """The product's id."""
    changeover_minutes: float
    """Minutes of the changeover that comes before the lot."""
    run_minutes: float
    """Mean regular minutes of production."""
    quantity: Spread
    """Units made, overtime included."""
    overtime_quantity: float
    """Mean units made in overtime."""


class Stock(Output):
    """One product in one period, over all machines."""

    product: str
    """The product's id."""
    period: str
    """The period's label."""
    demand: Spread
    """Units demanded."""
    production: Spread
    """Units started or bought, the bad ones included."""
    inventory: Spread
    """Units in stock at the period's end."""
    backorder: Spread
    """Units of demand open at the period's end."""
    arrivals: float | None = None
    """Mean units that become usable: receipts, and good units whose lead time is over. Missing in
    results of release 0.1.0."""
    scrap: float = 0
    """Mean units that are scrapped for their age."""
    used: float = 0
    """Mean units that other products take as a component."""


class Load(Output):
    """One machine in one period."""

    machine: str
    """The machine's id."""
    period: str
    """The period's label."""
    capacity_minutes: float
    """Regular minutes left after mean downtime."""
    changeover_minutes: float
    """Minutes spent on changeovers."""
    production_minutes: float
    """Mean regular minutes spent on production."""
    overtime_minutes: float
    """Mean minutes of overtime."""
    utilization: float | None
    """Changeovers and regular production as a share of capacity (0 to 1); null in a shutdown."""
    extra_hour_worth: float | None
    """Most that one more regular hour here would save, with this schedule; null in a shutdown,
    in the outlook, and with the warning `lots_not_optimized`."""


class CostPercentiles(Output):
    """How the total cost varies over the scenarios."""

    p10: float
    """Cost that 10 % of the scenarios stay within."""
    p50: float
    """Median cost."""
    p90: float
    """Cost that 90 % of the scenarios stay within."""
    p95: float
    """Cost that 95 % of the scenarios stay within."""


class FreshCost(Estimate):
    """The schedule's cost with foresight on independent draws that the solver has not seen."""

    draws: int
    """Number of draws."""
    draws_with_bent_rules: int
    """Draws in which a minimum lot, minimum utilisation or the warehouse limit had to give way.
    They count in the mean."""


class Kpis(Output):
    """Key figures of a plan."""

    utilization: float | None
    """Changeovers and regular production as a share of all capacity (0 to 1)."""
    load: list[Load]
    """Utilisation by machine and period."""
    fill_rate: dict[str, float]
    """By product, the share of demand (0 to 1) met in its own period."""
    changeovers: int
    """Number of changeovers."""
    cost_percentiles: CostPercentiles
    """Spread of the total cost."""
    unavoidable_cost: float
    """Expected cost even with unlimited capacity and free changeovers."""
    avoidable_gap: float
    """Cost less lower bound, as a share (0 to 1) of the cost that planning can change."""
    fresh_cost: FreshCost | None
    """Cost on fresh draws; null where no scenarios were drawn, and while the solve runs."""


class Overtime(Output):
    """A stretch of an order that lies outside the machine's shifts."""

    starts_at: Moment
    """A local time with its offset."""
    ends_at: Moment
    """A later one."""


class Supply(Output):
    """Units of a component that an order takes from an order of the same period."""

    component: str
    """The component's id."""
    quantity: float
    """Units of it."""
    order_id: str
    """The `id` of the production order or purchase order that gives them."""
    machine: str | None
    """The machine that makes them; null if they are bought."""
    timing: Literal["before", "as_made", "too_late"]
    """`before`: they are there when this order starts. `as_made`: the two orders overlap, and this
    one takes the units as they are made. `too_late`: these sequences leave no time to wait."""
    minutes_late: float = 0
    """With `too_late`, the working minutes by which this order would have to start later."""


class ProductionOrder(Output):
    """A firm quantity for one lot, chosen without knowing the demand to come."""

    machine: str
    """The machine's id."""
    period: str
    """The period's label."""
    position: int
    """Place in the sequence, from 1, which is the product carried in."""
    product: str
    """The product's id."""
    quantity: float
    """Units to make, by the product's `lot_multiple`. It is 0 where none are needed."""
    regular_quantity: float
    """Units of it made in regular time, at mean speed."""
    overtime_quantity: float
    """Units of it made in overtime, at mean speed."""
    changeover_minutes: float
    """Minutes of the changeover that comes before the lot."""
    start_minute: float
    """When production starts, in working minutes from the period's start, at mean speed."""
    end_minute: float
    """When it ends, in the same minutes, overtime included."""
    overrun_chance: float
    """Chance (0 to 1) that the line is too slow or too long down to finish the lot, even with
    overtime."""
    period_start: date | None
    """The period's first day, if its label is a date."""
    period_end: date | None
    """The period's last day, if its label is a date."""
    start_date: date | None = None
    """The day on which production starts, if the label is a date. Without a calendar, working
    minutes are spread evenly over all the period's days."""
    end_date: date | None = None
    """The day on which it ends, reckoned in the same way."""
    id: str = Field(default_factory=str)
    """The same in every plan for this machine, period and product: `LW-` and 12 capital letters
    or digits."""
    good_quantity: float | None = None
    """Mean units of it that are good. Missing in results of release 0.1.0."""
    usable_in: str | None = None
    """The period in which its lead time is over; null if that is after the horizon."""
    changeover_starts_at: Moment | None = None
    """When the changeover before the lot starts; null without a changeover or without times."""
    starts_at: Moment | None = None
    """When production starts, as a local time with its offset: `2027-01-05T14:00:00+01:00`. Null
    unless the machine has a calendar, and working time in the period."""
    ends_at: Moment | None = None
    """When it ends. It pauses outside working time."""
    overtime: list[Overtime] = Field(default_factory=list)
    """The stretches of its changeover and production that are worked in overtime."""
    waits_for: list[Supply] = Field(default_factory=list)
    """The components that come from orders of its own period. All others are in stock."""
    wait_minutes: float = 0
    """Working minutes for which the machine stands ready between the changeover and the start."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        """Results stored by earlier releases have no ids, and no dates but the period's."""
        self.id = order_id(self.machine, self.period, self.product)
        self.start_date = self.start_date or self.period_start
        self.end_date = self.end_date or self.period_end
        return self


class PurchaseOrder(Output):
    """What to buy of one product in one period."""

    id: str
    """The same in every plan for this product and `order_in`, and shaped like that of a production
    order."""
    product: str
    """The product's id."""
    quantity: float
    """Units to buy, by the product's `lot_multiple`."""
    order_in: str
    """The period in which to order."""
    needed_in: str
    """The period at whose start it has to be there: `lead_time` periods later."""
    order_date: date | None
    """The first day of `order_in` that is not past, if the labels are dates."""
    needed_date: date | None
    """The same for `needed_in`."""
    cost: float
    """`quantity` times the product's `regular_cost`."""
    firm: bool
    """Whether to place it now: `order_in` is among the first `commit_periods`. Later ones assume
    that demand comes as forecast."""


class Shortage(Output):
    """Demand for one product that will be late, or is likely to be, for one reason."""

    product: str
    """The product's id."""
    periods: list[str]
    """The periods at whose end it is open."""
    quantity: float
    """Mean units that are not delivered in their own period."""
    chance: float
    """Chance (0 to 1) that demand is open in any of these periods."""
    reason: str
    """`capacity`, `does_not_fit_a_period`, `no_allowed_changeover`, `blocked`, `warehouse`,
    `pinned`, `max_lot`, `max_lots_per_period`, `lead_time`, `shelf_life`, `good_share`,
    `component`, `cheaper_late`, `not_scheduled`, `uncertain_demand`, `uncertain_good_share`,
    `breakdowns` or `slow_line`. More may be added."""
    message: str
    """The reason in plain words, and what to change."""
    component: str | None = None
    """With the reason `component`, the one that runs out, at whatever level of the bill."""


class Outlook(Output):
    """The plan that the plant will really run, and what it costs."""

    orders: list[ProductionOrder]
    """An order for each lot of the horizon. Those after the first `commit_periods` assume that
    demand comes as forecast."""
    cost: float
    """With one scenario, the exact cost of `orders`. Otherwise the mean cost of keeping the
    schedule, and setting each period's lots before its demand is known."""
    low: float
    """Lower end of the mean's 95 % interval; `cost` itself where that is exact."""
    high: float
    """Upper end of that interval."""
    paths: int
    """Number of simulated futures behind the figures; 1 where they are exact."""
    lower_bound: float | None
    """With one scenario, no orders that keep the rules cost less. Otherwise null."""
    costs: Costs
    """`cost` by kind."""
    fill_rate: dict[str, float]
    """By product, the share of demand (0 to 1) met in its own period."""
    stock: list[Stock]
    """Demand, production, stock and backlog by product and period, over the simulated futures."""
    load: list[Load]
    """The minutes of `orders` by machine and period, at mean speed."""
    shortages: list[Shortage]
    """Demand that will be late or is likely to be, the dearest first."""


class SequenceChange(Output):
    """A sequence that differs from the previous plan's."""

    machine: str
    """The machine's id."""
    period: str
    """The period's label."""
    before: list[str]
    """The previous sequence."""
    after: list[str]
    """The new sequence."""


class QuantityChange(Output):
    """Production that differs from the previous plan's by more than 1 %."""

    product: str
    """The product's id."""
    period: str
    """The period's label."""
    before: float
    """Mean units in the previous plan."""
    after: float
    """Mean units now."""


class Changes(Output):
    """Differences from the previous plan, in the periods that both have."""

    sequences: list[SequenceChange]
    """Changed sequences."""
    quantities: list[QuantityChange]
    """Changed production."""


class PlanWarning(Output):
    """Something that a planner should know."""

    code: str
    """A stable name for this kind of warning."""
    message: str
    """The warning in plain words."""
    machine: str | None = None
    """The machine concerned, if any."""
    product: str | None = None
    """The product concerned, if there is just one."""
    products: list[str] = []
    """The products concerned, where one warning stands for many."""
    periods: list[str] = []
    """The periods concerned, if any."""


class Seconds(Output):
    """Where the wall-clock time went."""

    total: float
    """Seconds in all."""
    build: float
    """Seconds to draw scenarios and make a first plan."""
    solve: float
    """Seconds to improve and prove it."""
    report: float
    """Seconds to check and price the answer."""


class Result(Output):
    """A schedule, checked and priced apart from the solver."""

    status: Literal["optimal", "feasible"]
    """`optimal`: the cost named by `objective` is proven within `relative_gap` on the request's
    scenarios."""
    objective: Literal["expected_cost", "outlook.cost"] = "expected_cost"
    """The cost for which the schedule was chosen: the outlook's if a product gives
    `lot_multiple`."""
    stop_reason: str
    """`gap_reached`, `time_limit`, `work_limit`, `canceled`, `solver_stopped`, `evaluated`, or
    `running` for a plan that is still being improved."""
    method: str
    """The method that was used."""
    name: str | None = None
    """The request's name."""
    currency: str | None = None
    """The unit of every cost."""
    periods: list[str]
    """The periods' labels, in order."""
    scenario_count: int
    """Number of scenarios behind `expected_cost`."""
    schedule: Schedule
    """By machine, a sequence for each period that starts with the product carried in. On a line
    that keeps no setup, it starts with any product or is empty."""
    expected_cost: float
    """Cost with foresight: the mean over all scenarios, with the best lot sizes in each."""
    lower_bound: float
    """No schedule has an expected cost below this."""
    gap: float
    """`expected_cost` less `lower_bound`, as a share of `expected_cost`."""
    costs: Costs
    """`expected_cost` by kind."""
    production_orders: list[ProductionOrder]
    """What to make now: every lot of the first `commit_periods` periods."""
    purchase_orders: list[PurchaseOrder] = Field(default_factory=list)
    """What to buy, and when: for the whole horizon, or without an outlook for the first
    `commit_periods`."""
    outlook: Outlook | None = None
    """The orders of the whole horizon and their real cost. Null if `options.outlook` is false,
    and missing in results of release 0.1.0."""
    changes: Changes | None = None
    """What differs from the request's `previous_plan`, if it has one."""
    lots: list[Lot]
    """Lot sizes with foresight, in the order of the schedule."""
    stock: list[Stock]
    """Demand, production, stock and backlog by product and period."""
    kpis: Kpis
    """Key figures."""
    warnings: list[PlanWarning]
    """What a planner should know about this plan."""
    seconds: Seconds
    """Time taken."""


class Progress(Output):
    """The state of a running solve."""

    best_cost: float | None = None
    """Expected cost of the best plan so far."""
    lower_bound: float | None = None
    """No schedule has an expected cost below this."""
    gap: float | None = None
    """`best_cost` less `lower_bound`, as a share of `best_cost`."""
    elapsed_seconds: float = 0
    """Seconds since the solve began."""
    compiling: SkipJsonSchema[bool] = Field(default=False, exclude=True)  # jobs do not store it
    """Whether it waits for the solver to compile, as the first solve after installing does."""
