"""The tables of a request, and the place in it that each one fills."""

from app.spreadsheets.workbook.calendars import ClosedDays, Shifts, Stretches
from app.spreadsheets.workbook.changeovers import ChangeoverTable
from app.spreadsheets.workbook.components import Components
from app.spreadsheets.workbook.fields import fields_of
from app.spreadsheets.workbook.lists import NUMBERS, ListTable, ScheduleTable
from app.spreadsheets.workbook.records import Periods, Records, Routes, SettingsTable
from app.spreadsheets.workbook.series import DISTRIBUTION_PARAMETERS, SeriesTable
from app.spreadsheets.workbook.table import Key, Table

_PRODUCT = ("products", Key("product", "product", by_position=True))
_MACHINE = ("machines", Key("machine", "machine", by_position=True))
_SCENARIO = ("scenarios", "explicit", Key("scenario", "scenario", by_position=True))
_BY_PRODUCT = Key("product", "product")
_CALENDAR = (*_MACHINE, "calendar")

PERIODS = Periods("Periods", "The periods to plan, in order.", ("periods",))
PRODUCTS = Records(
    "Products",
    "Each product's costs and opening stock, components and purchased products included.",
    ("products",),
    "Product",
    series_columns=("good_share",),
    needed_columns=("backorder_cost",),
)
MACHINES = Records("Machines", "Each machine or line, and its rules.", ("machines",), "Machine")
SCENARIOS = Records(
    "Scenarios", "Your own futures, in place of draws.", ("scenarios", "explicit"), "Scenario"
)
ROUTES = Routes("Routes", "Which machine makes which product, and how fast.", _MACHINE)
DEMAND = SeriesTable(
    "Demand",
    "Units for each product and period: numbers, or a distribution.",
    (*_PRODUCT, "demand"),
    "Units a period.",
    DISTRIBUTION_PARAMETERS,
    distributions=True,
    absent_is_zero=True,
)
CAPACITY = SeriesTable(
    "Capacity",
    "Each machine's minutes in each period, unless it has shifts; also downtime and overtime.",
    _MACHINE,
    "Minutes a period, or a share (0 to 1) for downtime.",
    tuple(field.name for field in fields_of("Machine", "series")),
)
CHANGEOVERS = ChangeoverTable(
    "Changeovers", "Minutes and cost from one product to the next.", _MACHINE, "product"
)
COMPONENTS = Components(
    "Components",
    "What each product is made of. A component that is not sold needs no demand.",
    (*_PRODUCT, "components"),
)
SHIFTS = Shifts(
    "Shifts",
    "Each machine's working week, in place of its capacity minutes. Orders then get real times.",
    (*_CALENDAR, "shifts"),
)
_SHOP_FLOOR: tuple[Table, ...] = (
    SHIFTS,
    ClosedDays(
        "Closed days",
        "Days with no shifts. For public holidays, name the country in Machines.",
        (*_CALENDAR, "closed"),
    ),
    Stretches("Extra shifts", "Working time that comes once.", (*_CALENDAR, "extra_shifts")),
    Stretches("Maintenance", "When a machine with shifts stands.", (*_CALENDAR, "maintenance")),
    SeriesTable(
        "Receipts",
        "Units already on their way, by the period in which they become usable.",
        (*_PRODUCT, "receipts"),
        "Units a period.",
        absent_is_zero=True,
    ),
)
_SHARES: tuple[Table, ...] = (
    SeriesTable(
        "Good share",
        "A good share that changes by period, or is drawn. One number goes in Products.",
        (*_PRODUCT, "good_share"),
        "A share (0 to 1) of the units started.",
        DISTRIBUTION_PARAMETERS,
        distributions=True,
        written_elsewhere=(int, float),
    ),
    SeriesTable(
        "Downtime",
        "Random breakdowns: a downtime share that is drawn. A known one goes in Capacity.",
        (*_MACHINE, "downtime_share"),
        "A share (0 to 1) of capacity.",
        DISTRIBUTION_PARAMETERS,
        distributions=True,
        written_elsewhere=(int, float, list),
    ),
    ListTable(
        "Good share values",
        "The values of an empirical good share.",
        (*_PRODUCT, "good_share", "values"),
        "values",
        NUMBERS,
    ),
    ListTable(
        "Downtime values",
        "The values of an empirical downtime share.",
        (*_MACHINE, "downtime_share", "values"),
        "values",
        NUMBERS,
    ),
)
_SCENARIO_SHARES: tuple[Table, ...] = (
    SeriesTable(
        "Scenario good share",
        "The good share in each of your own futures.",
        (*_SCENARIO, "good_share", _BY_PRODUCT),
        "A share (0 to 1) of the units started.",
    ),
    SeriesTable(
        "Scenario downtime",
        "The downtime share in each of your own futures.",
        (*_SCENARIO, "downtime_share", Key("machine", "machine")),
        "A share (0 to 1) of capacity.",
    ),
)

NEEDED: tuple[Table, ...] = (PERIODS, PRODUCTS, DEMAND, MACHINES, CAPACITY, ROUTES)
OPTIONAL: tuple[Table, ...] = (
    CHANGEOVERS,
    SettingsTable("Settings", "The plan's name, currency, time limit and number of scenarios.", ()),
    COMPONENTS,
    *_SHOP_FLOOR,
    SeriesTable(
        "Time factor",
        "How a machine's speed varies: actual over standard time.",
        (*_MACHINE, "time_factor"),
        "A ratio: 1.1 takes 10 % longer than standard.",
        DISTRIBUTION_PARAMETERS,
        distributions=True,
    ),
    SeriesTable(
        "Firm orders",
        "Units already ordered. They consume the forecast.",
        (*_PRODUCT, "firm_orders"),
        "Units a period.",
        absent_is_zero=True,
    ),
    SeriesTable("Safety stock", "Units to keep in stock.", _PRODUCT, "Units.", ("safety_stock",)),
    SeriesTable("Warehouse", "Most units in stock in all.", ("warehouse_capacity",), "Units."),
    ChangeoverTable(
        "Family changeovers", "Changeovers between families of products.", _MACHINE, "family"
    ),
    ListTable(
        "Blocked periods",
        "When a product cannot be made.",
        (*_PRODUCT, "blocked_periods"),
        "periods",
        "period",
    ),
    ListTable(
        "Pinned sequences",
        "Fixed sequences, each starting with the product carried in, if there is one.",
        (*_MACHINE, "pinned_sequences", Key("period", "period")),
        "products",
        "product",
    ),
)
RARE: tuple[Table, ...] = (
    *_SHARES,
    ListTable(
        "Demand values",
        "The values of an empirical demand.",
        (*_PRODUCT, "demand", "values"),
        "values",
        NUMBERS,
    ),
    ListTable(
        "Time factor values",
        "The values of an empirical time factor.",
        (*_MACHINE, "time_factor", "values"),
        "values",
        NUMBERS,
    ),
    ListTable(
        "History",
        "Past demand, oldest first, from which whole periods are drawn.",
        ("scenarios", "history", _BY_PRODUCT),
        "values",
        NUMBERS,
    ),
    SCENARIOS,
    SeriesTable(
        "Scenario demand",
        "Demand in each of your own futures.",
        (*_SCENARIO, "demand", _BY_PRODUCT),
        "Units a period.",
        absent_is_zero=True,
    ),
    SeriesTable(
        "Scenario time factor",
        "Actual over standard time in each of your own futures.",
        (*_SCENARIO, "time_factor", Key("machine", "machine"), _BY_PRODUCT),
        "A ratio.",
    ),
    *_SCENARIO_SHARES,
    ListTable(
        "Previous periods",
        "The periods of an earlier plan to start from.",
        ("previous_plan", "periods"),
        "periods",
        "any period",
    ),
    ScheduleTable(
        "Previous schedule",
        "That plan's sequences.",
        ("previous_plan", "schedule", Key("machine", None)),
        "products",
        None,
    ),
    ListTable(
        "Previous quantities",
        "That plan's mean units in each of its periods.",
        ("previous_plan", "expected_quantities", Key("product", None)),
        "values",
        NUMBERS,
    ),
)
TABLES = (*NEEDED, *OPTIONAL, *RARE)
NEWER = (COMPONENTS, *_SHOP_FLOOR, *_SHARES, *_SCENARIO_SHARES)
"""Workbooks of release 0.1.0 may have a planner's own sheets under these names."""
GUIDE = "Read me"
