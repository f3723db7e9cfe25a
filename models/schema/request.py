"""A planning request. Rules that span several fields are in `consistency`."""

from typing import Annotated, Literal

from pydantic import Field

from models.schema import limits
from models.schema.calendar import Calendar, LocalTime
from models.schema.distributions import Demand, Distribution, UncertainShare
from models.schema.fields import (
    Amount,
    AmountList,
    Id,
    Input,
    OptionalAmount,
    Positive,
    PositiveSeries,
    Series,
    Share,
    ShareSeries,
    Text,
    Whole,
)

Method = Literal["auto", "extensive", "decomposition", "search"]
Sampling = Literal["latin_hypercube", "monte_carlo"]
ChangeoverTable = dict[Id, dict[Id, Amount | None]]
PeriodCount = Annotated[int, Field(ge=0, le=1_000_000), Whole]
PastDemand = Annotated[list[Amount], Field(min_length=1, max_length=limits.MAX_HISTORY_PERIODS)]
# The fields that may be distributions.
DRAWN_FIELDS = {"products": ("demand", "good_share"), "machines": ("time_factor", "downtime_share")}


class Product(Input):
    """Something that is made, stocked and demanded. Costs are in the request's currency."""

    id: Id
    """Unique name. It is text: leading zeros count."""
    demand: Demand | None = None
    """Units a period: one number, one a period, or a distribution. It may be left out when there
    are `firm_orders`, when every explicit scenario gives it, and for a component. It is not used
    for a product in `scenarios.history`."""
    firm_orders: Series | None = None
    """Units already ordered for each period. They consume the forecast: in every scenario, a
    period's demand is the larger of the two."""
    holding_cost: Amount
    """Cost per unit in stock at a period's end."""
    backorder_cost: OptionalAmount = None
    """Cost per unit of demand still open at a period's end. Needed for every product but a
    component that has no demand of its own."""
    regular_cost: Amount = 0
    """Cost per unit made in regular time, or bought. It leaves out the cost of components."""
    overtime_cost: Amount | None = None
    """Cost per unit made in overtime, in place of `regular_cost`. Needed where a machine that makes
    the product has overtime."""
    initial_inventory: Amount = 0
    """Units in stock before the first period."""
    initial_backorder: Amount = 0
    """Units of demand already open before the first period."""
    receipts: Series = 0.0
    """Units already on their way, such as orders in progress, that become usable in each period."""
    lead_time: PeriodCount = 0
    """Whole periods from making or buying a unit until it is usable. It pays no holding meanwhile,
    and is worth nothing if it arrives after the horizon."""
    good_share: UncertainShare = 1
    """Share (0 to 1) of the units started that are good: one number, one a period, or a
    distribution. Lots, orders, minutes and unit costs count units started."""
    shelf_life_periods: PeriodCount | None = None
    """Most periods at whose end a unit is in stock; then it is scrapped. The oldest are used first,
    and opening stock counts as arriving in the first period."""
    scrap_cost: Amount = 0
    """Cost per unit that is scrapped for its age."""
    family: Id | None = None
    """Name of the product's group in a machine's family changeover tables."""
    safety_stock: Series = 0.0
    """Units that stock less backlog should reach at each period's end."""
    safety_stock_cost: Amount | None = None
    """Cost per unit and period of falling short of `safety_stock`, and needed with it."""
    final_backorder_cost: Amount = 0
    """Further cost per unit of demand still open after the last period."""
    final_inventory_value: Amount = 0
    """Credit per unit in stock after the last period."""
    blocked_periods: list[Id] = Field(default_factory=list)
    """Periods in which the product is not made, changed over to, or bought."""
    lot_multiple: OptionalAmount = None
    """Units of which each order is a multiple, as a rule of the plan; 0 is any quantity. Left out,
    orders are in whole units unless the product's figures are small fractions."""
    fill_rate_target: Share | None = None
    """Share of demand (0 to 1) that production orders should meet in its own period."""
    components: dict[Id, Positive] = Field(default_factory=dict)
    """Units of other products that each unit started takes from stock, in that period."""
    purchased: bool = False
    """True if no machine makes it. It is bought at `regular_cost`, in its `lot_multiple`."""


class Machine(Input):
    """A line that makes one product at a time."""

    id: Id
    """Unique name."""
    capacity_minutes: Series | None = None
    """Regular minutes a period: one number, or one a period. 0 is a shutdown. Needed unless there
    is a `calendar`."""
    calendar: Calendar | None = None
    """Shifts and closed days, in place of `capacity_minutes`. The periods must be dates."""
    downtime_share: UncertainShare = 0
    """Share of capacity (0 to 1) lost to failure and repair: one number, one a period, or a
    distribution that is drawn for each period."""
    minutes_per_unit: Annotated[dict[Id, Positive], Field(min_length=1)]
    """The products that it can make, each with its standard minutes per unit."""
    initial_setup: Id | None = None
    """The product that it is set up for at the start, or null for a free choice."""
    keeps_setup: bool = True
    """False for a line that starts every period clean. A sequence then starts with any product, or
    is empty."""
    start_minutes: dict[Id, Amount] = Field(default_factory=dict)
    """Minutes to set a clean line up, by a period's first product. They count as a changeover."""
    start_cost: dict[Id, Amount] = Field(default_factory=dict)
    """Cost of setting a clean line up, by a period's first product."""
    changeover_minutes: ChangeoverTable | None = None
    """Minutes as `{from: {to: minutes}}`; null forbids that changeover. All zeros if left out. A
    missing pair is an error unless a family table or a default covers it."""
    changeover_cost: ChangeoverTable | None = None
    """Cost per changeover, laid out like `changeover_minutes`."""
    family_changeover_minutes: ChangeoverTable | None = None
    """Minutes as `{from family: {to family: minutes}}`, for pairs that `changeover_minutes` leaves
    out. The diagonal is a changeover within a family."""
    family_changeover_cost: ChangeoverTable | None = None
    """Cost per changeover by family, for pairs that `changeover_cost` leaves out."""
    default_changeover_minutes: Amount | None = None
    """Minutes of every changeover that neither table of minutes gives."""
    default_changeover_cost: Amount | None = None
    """Cost of every changeover that neither table of costs gives."""
    changeover_cost_per_hour: Amount = 0
    """Cost per hour of changeover, added to the cost per changeover."""
    max_overtime_ratio: Annotated[float, Field(ge=0, le=100)] = 0
    """Overtime units allowed per regular unit, for each product and period (the paper's alpha)."""
    overtime_minutes: Series | None = None
    """Most overtime minutes a period, none in a shutdown. With a `max_overtime_ratio` above 0, both
    limits hold."""
    min_utilization: Share = 0
    """Share of capacity (0 to 1) that regular production and changeovers must fill (the paper's
    beta)."""
    time_factor: Distribution | None = None
    """Distribution of actual over standard processing time, drawn for each product and period."""
    unit_cost: dict[Id, Amount] = Field(default_factory=dict)
    """Cost per unit made here, by product, added in regular time and in overtime."""
    min_lot: dict[Id, Amount] = Field(default_factory=dict)
    """Fewest units to make in the period of a changeover to a product, or of a freely chosen first
    setup."""
    max_lot: dict[Id, Amount] = Field(default_factory=dict)
    """Most units of a product to make here in one period, overtime included."""
    max_lots_per_period: Annotated[int, Field(ge=1, le=1_000_000), Whole] | None = None
    """Most products in a period's sequence, the one carried in included."""
    pinned_sequences: dict[Id, list[Id]] = Field(default_factory=dict)
    """Fixed sequences by period, each starting with the product carried in, if there is one."""


class Scenario(Input):
    """One possible future."""

    probability: Share | None = None
    """Chance (0 to 1). Give it for every scenario, summing to 1, or for none (all equal)."""
    demand: dict[Id, Series] = Field(default_factory=dict)
    """Units a period, by product. A product left out has its own certain `demand`."""
    time_factor: dict[Id, dict[Id, PositiveSeries]] = Field(default_factory=dict)
    """Actual over standard processing time, by machine and product; 1 where left out."""
    good_share: dict[Id, ShareSeries] = Field(default_factory=dict)
    """Share of the units started that are good, by product; its own mean where left out."""
    downtime_share: dict[Id, ShareSeries] = Field(default_factory=dict)
    """Share of capacity that is lost, by machine; its own mean where left out."""


class Correlation(Input):
    """How demands move together. Each keeps its own distribution."""

    products: Annotated[float, Field(ge=-1, le=1)] = 0
    """Correlation (-1 to 1) between any two products' demand in one period."""
    periods: Annotated[float, Field(ge=-1, le=1)] = 0
    """Correlation (-1 to 1) between a product's demand in one period and in the next."""


class Scenarios(Input):
    """The futures to plan for: drawn from the distributions, or listed in `explicit`."""

    count: Annotated[int, Field(ge=1, le=limits.MAX_SCENARIOS), Whole] = (
        limits.DEFAULT_SCENARIO_COUNT
    )
    """Number of scenarios to draw. One stands for all if nothing is uncertain."""
    seed: Annotated[int, Field(ge=0, le=2**63 - 1), Whole] = 1
    """The same seed gives the same draws."""
    sampling: Sampling = "latin_hypercube"
    """`latin_hypercube` spreads the draws evenly; `monte_carlo` draws them independently."""
    correlation: Correlation | None = None
    """Makes drawn demands move together; by default they are independent."""
    history: dict[Id, PastDemand] | None = None
    """By product, units demanded in the same past periods. Each period of a scenario repeats one
    whole past period, in place of these products' `demand`."""
    explicit: Annotated[list[Scenario], Field(min_length=1)] | None = None
    """The scenarios themselves, in place of draws."""


_SLOWEST_WORK, _SECONDS_AFTER_WORK = 10, 300


class Options(Input):
    """How hard to work."""

    time_limit_seconds: Annotated[float, Field(gt=0, le=limits.MAX_SECONDS)] = 60
    """Wall-clock seconds for the whole solve, model building included."""
    work_limit: Annotated[float, Field(gt=0, le=limits.MAX_SECONDS)] | None = None
    """A budget of work in place of `time_limit_seconds`, with which the same request always gives
    the same plan. One unit is roughly a second of search on one core."""
    solver_seed: Annotated[int, Field(ge=0, le=2**63 - 1), Whole] = 0
    """Of the search's random choices. The scenarios have a seed of their own."""
    relative_gap: Share = 1e-4
    """Stop once the cost is proven to be within this share (0 to 1) of the optimum."""
    method: Method = "auto"
    """`extensive` is one MIP, `decomposition` proves few products under many scenarios, `search`
    handles any size, and `auto` chooses."""
    commit_periods: Annotated[int, Field(ge=1, le=limits.MAX_PERIODS), Whole] = 1
    """Number of periods, from the first, that get firm production orders."""
    outlook: bool = True
    """False asks for the paper's answer alone, with quickly made orders and no `outlook`."""
    horizon_end: Literal["paper", "continue"] = "paper"
    """`paper` plans as if the plant closed after the last period. With `continue`, demand open at
    the end must still be made, and useful stock keeps its worth."""

    @property
    def usual_seconds(self) -> float:
        """What a solve should take, unless it is proven sooner."""
        return self.work_limit or self.time_limit_seconds

    def most_seconds(self, usual: float | None = None) -> float:
        """What a solve, or a step of this usual length, may take on a slow machine."""
        usual = self.usual_seconds if usual is None else usual
        return _SLOWEST_WORK * usual + _SECONDS_AFTER_WORK if self.work_limit else usual


class PreviousPlan(Input):
    """An earlier plan. Periods, machines and products that this request lacks are passed over."""

    periods: Annotated[list[Id], Field(max_length=limits.MAX_PERIODS)]
    """Its periods' labels."""
    schedule: dict[Id, list[list[Id]]]
    """By machine, its sequence for each of those periods."""
    expected_quantities: dict[Id, AmountList] = Field(default_factory=dict)
    """By product, the mean units that it made in each of those periods."""


class Request(Input):
    """A plant, its demand and the horizon to plan."""

    name: Text | None = None
    """A label for people."""
    currency: Text | None = None
    """A label for the unit of every cost."""
    external_ref: Text | None = None
    """The caller's own reference."""
    periods: Annotated[list[Id], Field(min_length=1)]
    """Unique labels, in order, such as `2027-01`, `2027-W05` or `2027-01-04`."""
    time_zone: Id = "UTC"
    """Of the calendars and `starts_at`: an IANA name, such as `Europe/Berlin`."""
    starts_at: LocalTime | None = None
    """A local time within the first period, such as `2027-01-05T14:00`. Its earlier working time
    is gone."""
    products: Annotated[list[Product], Field(min_length=1)]
    """What is demanded, and its components. Each is made by a machine, or `purchased`."""
    machines: Annotated[list[Machine], Field(min_length=1)]
    """What makes the products."""
    warehouse_capacity: Series | None = None
    """Most units in stock at a period's end, all products together."""
    scenarios: Scenarios = Field(default_factory=Scenarios)
    """The futures to plan for; 200 draws by default."""
    options: Options = Field(default_factory=Options)
    """Time limit, gap and method."""
    previous_plan: PreviousPlan | None = None
    """A plan to start from and to list the changes against. Re-planning fills it in."""

    @property
    def plans_batches(self) -> bool:
        """Whether the schedule is chosen for the cost of its orders."""
        return self.options.outlook and any(product.lot_multiple for product in self.products)

    @property
    def route_count(self) -> int:
        """The machine-product pairs. Each purchased product counts as one."""
        bought = sum(product.purchased for product in self.products)
        return bought + sum(len(machine.minutes_per_unit) for machine in self.machines)
