"""The words for each reason: what is in the way, and what to change."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats
from models.plant.plant import Plant
from models.reporting.shortages.load import exceeds
from models.reporting.shortages.obstacles import Obstacle, Slot, Survey
from models.reporting.shortages.openings import Way
from models.reporting.shortages.trade_off import TradeOff
from models.reporting.words import amount

_MOST_NAMED = 4  # products of a sequence


class Case:
    """One slot, with the names and figures that the messages share."""

    def __init__(self, survey: Survey, slot: Slot) -> None:
        self.survey, self.slot, self.load = survey, slot, survey.load
        self.plant, self.arrays = plant, arrays = survey.load.plant, survey.load.plant.arrays
        self.way, self.route, self.period = slot
        self.machine, self.product = int(arrays.machine[self.route]), arrays.product[self.route]
        self.name, self.line = self.quoted(self.route), f"'{plant.machines[self.machine]}'"
        self.made = "made"
        if arrays.is_supplier[self.machine]:
            self.line, self.made = "the supplier", "bought"
        self.when, self.step = plant.periods[self.period], arrays.lot_step[self.product]
        self.back = int(survey.openings.return_period[slot])
        self.time = plant.capacity_name(self.machine)
        self.least, self.good = survey.least[slot], self.load.good[slot[1:]]
        self.arrival = self.period + arrays.lead_time[self.product]

    def quoted(self, route: int) -> str:
        return f"'{self.plant.product_of(route)}'"

    def changeovers(self) -> list[tuple[int, int]]:
        """To the lot, and from it."""
        before, after = (
            self.survey.openings.before[self.slot],
            self.survey.openings.after[self.slot],
        )
        return [pair for pair in ((before, self.route), (self.route, after)) if min(pair) >= 0]

    def slowest_changeover(self) -> tuple[int, int]:
        return max(self.changeovers(), key=lambda pair: self.arrays.changeover_minutes[pair])

    def field(self, usual: str) -> str:
        """What sets a limit here, where a calendar or a clean start replaces the usual field."""
        if usual == "changeover_minutes" and len(set(self.slowest_changeover())) == 1:
            return "start_minutes"
        return self.time if usual == "capacity_minutes" else usual

    def added_stock(self, size: float) -> Floats:
        """By a lot of this size, from its period on."""
        stock = self.load.stock[self.product, self.period :]
        return np.asarray((stock + size * self.good).clip(min=0) - stock.clip(min=0))

    def overflows(self) -> Flags:
        space = self.load.space[self.product, self.period :].clip(min=0)
        return exceeds(self.added_stock(self.survey.notable[self.slot]), space)

    def smallest_lot(self) -> tuple[str, str]:
        """Its description, and the field that sets it."""
        if self.least > self.step:
            field = "min_lot" if self.step in (0, 1) else "min_lot or lot_multiple"
            return f"the minimum lot of {amount(self.least)} {self.name}", field
        if self.step == 1:
            return f"one unit of {self.name}", "lot_multiple (0 allows part of a unit)"
        return f"a batch of {amount(self.least)} {self.name}", "lot_multiple"


def _no_good_units(case: Case) -> str:
    return (
        f"None of {case.name} that is made in {case.when} is good{_nor_earlier(case)}. Raise its "
        "good_share."
    )


def _max_lot_too_small(case: Case) -> str:
    most = case.arrays.max_lot[case.route]
    below = f", less than {case.smallest_lot()[0]}" if most else f" for {case.name}"
    return f"The max_lot on {case.line} is {amount(most)}{below}. Raise it."


def _long_lot(case: Case) -> str:
    lot, field = case.smallest_lot()
    return (
        f"On {case.line}, {lot} takes {amount(case.least * case.load.speed[case.route].min())} "
        f"minutes, but the longest period has {amount(case.load.longest[case.machine])}. Lower "
        f"{field}, or raise {case.time} by using longer periods."
    )


def _long_changeover(case: Case) -> str:
    pair = case.slowest_changeover()
    origin, target = map(case.quoted, pair)
    what, field = f"the changeover from {origin} to {target}", case.field("changeover_minutes")
    if origin == target:
        what = f"the start of {target}"
    return (
        f"On {case.line}, {what} "
        f"takes {amount(case.arrays.changeover_minutes[pair])} minutes, but the longest period has "
        f"{amount(case.arrays.capacity[case.machine].max())}. Lower {field}, or raise "
        f"{case.time} by using longer periods."
    )


def _long_changeover_and_lot(case: Case) -> str:
    pair = case.changeovers()[0]
    what = "start" if pair[0] == pair[1] else "changeover"
    return (
        f"On {case.line}, the {what} ({amount(case.arrays.changeover_minutes[pair])} minutes) and "
        f"{case.smallest_lot()[0]} ({amount(case.least * case.load.speed[case.route].min())}) must "
        f"share a period, but the longest has {amount(case.load.longest[case.machine])} minutes. "
        f"Lower min_lot, or raise {case.time}."
    )


def _blocked(case: Case) -> str:
    return (
        f"{case.name} may not be {case.made} in {case.when}{_nor_earlier(case)}. Take "
        f"{case.when} out of its blocked_periods."
    )


def _shutdown(case: Case) -> str:
    return (
        f"{case.line} is shut down in {case.when}{_nor_earlier(case)}. Give it {case.time} "
        "in that period."
    )


def _nor_earlier(case: Case) -> str:
    return f", and no more of {case.name} can be {case.made} earlier" if case.period else ""


def _pinned(case: Case) -> str:
    period = case.period if case.arrays.pinned[case.machine, case.period] else case.back
    return (
        f"{case.line} is pinned to {_sequence(case, period)} in {case.plant.periods[period]}, "
        f"which leaves no place for {case.name} in {case.when}. Change its pinned_sequences."
    )


def _sequence(case: Case, period: int) -> str:
    sequence = case.load.sequences[case.machine][period]
    return case.plant.sequence_text(sequence[:_MOST_NAMED]) + " > ..." * (
        len(sequence) > _MOST_NAMED
    )


def _no_changeover(case: Case) -> str:
    origin, target = map(case.quoted, case.slowest_changeover())
    return (
        f"No allowed changeover fits {case.name} into {_sequence(case, case.period)} on "
        f"{case.line} in {case.when}, and a period runs each product once. Allow {origin} to "
        f"{target} in the changeover tables, or use shorter periods."
    )


def _sequence_full(case: Case) -> str:
    most, is_clean = (
        case.arrays.longest_sequence[case.machine],
        case.arrays.starts_clean[case.machine],
    )
    carried = "" if is_clean else ", which counts the product carried in"
    return (
        f"A lot of {case.name} in {case.when} would take {case.line} past its max_lots_per_period "
        f"of {most}{carried}. Raise it."
    )


def _capacity(case: Case) -> str:
    survey, speed = case.survey, case.load.speed[case.slot[1:]]
    spare = max(float(case.load.spare(case.machine, case.period)), 0)
    left = f"{amount(spare)} minute" + "s" * (amount(spare) != "1")
    state = f"has only {left} left" if spare >= 1 else "is full"
    changeover = survey.openings.minutes[case.slot]
    size = max(survey.wanted(case.slot), survey.notable[case.slot])
    factor = speed / case.arrays.minutes_per_unit[case.route]
    return (
        f"{case.line} {state} in {case.when}, and {amount(size)} more of {case.name} take "
        f"{amount(size * speed)} minutes"
        + f" plus {amount(changeover)} of changeover" * bool(changeover > 0)
        + f" at its mean time_factor of {factor:.2f}" * bool(factor > 1.02)
        + f". Raise its {case.time} or overtime_minutes, or let another machine make it."
    )


def _max_lot(case: Case) -> str:
    most = amount(case.arrays.max_lot[case.route])
    return f"{case.line} may make only {most} of {case.name} in {case.when}. Raise its max_lot."


def _no_way_back(case: Case) -> str:
    after, when = case.survey.openings.after[case.slot], case.plant.periods[case.back]
    start = f"After {case.name} in {case.when}, {case.line}"
    minutes = amount(case.survey.openings.return_minutes[case.slot])
    return (
        f"{start} would need {minutes} more minutes in {when} to change to {case.quoted(after)}, "
        f"and has no room for them. Raise its {case.time} in {when}."
    )


def _blocked_way_back(case: Case) -> str:
    after, when = case.survey.openings.after[case.slot], case.plant.periods[case.back]
    return (
        f"After {case.name} in {case.when}, {case.line} could not change back to "
        f"{case.quoted(after)} in {when}. Take {when} out of that product's blocked_periods."
    )


def _warehouse(case: Case) -> str:
    size, first = case.survey.notable[case.slot], int(case.overflows().argmax())
    added = case.added_stock(size)[first]
    space = max(case.load.space[case.product, case.period + first], 0)
    lot, field = case.smallest_lot()
    is_smallest = size == case.least and (size > 1 or case.step != 1)
    return (
        f"Making {lot if is_smallest else f'{amount(size)} more of {case.name}'} in {case.when} "
        f"would add {amount(added)} to stock in {case.plant.periods[case.arrival + first]}, "
        f"but the warehouse has room for {amount(space)}. Raise warehouse_capacity"
        + f", or lower {field}" * bool(is_smallest)
        + "."
    )


def _shelf_life(case: Case) -> str:
    life = case.arrays.shelf_life[case.product]
    return (
        f"{case.line} has room for more of {case.name} in {case.when}, but it would be scrapped in "
        f"{case.plant.periods[case.arrival + life]}, and no later lot has room. Raise its "
        "shelf_life_periods, or the capacity nearer to the demand."
    )


def lead_time(plant: Plant, product: int) -> str:
    lead = plant.arrays.lead_time[product]
    first = f"before {plant.periods[lead]}" if lead < plant.period_count else "within the horizon"
    is_bought = plant.arrays.is_supplier[
        plant.arrays.machine[plant.arrays.product == product]
    ].any()
    lot, orders = ("purchase", "open purchases") if is_bought else ("lot", "orders in progress")
    return (
        f"With its lead_time, no new {lot} of '{plant.products[product]}' is usable {first}. Enter "
        f"{orders} as its receipts, or lower the lead_time."
    )


class Limit(NamedTuple):
    reason: str
    field: str  # by which it is named beside another
    message: Callable[[Case], str]


_TOO_LONG = "does_not_fit_a_period"
LIMITS: dict[int, Limit] = {
    Obstacle.NO_GOOD_UNITS: Limit("good_share", "good_share", _no_good_units),
    Obstacle.MAX_LOT_TOO_SMALL: Limit("max_lot", "max_lot", _max_lot_too_small),
    Obstacle.LONG_LOT: Limit(_TOO_LONG, "capacity_minutes", _long_lot),
    Obstacle.LONG_CHANGEOVER: Limit(_TOO_LONG, "changeover_minutes", _long_changeover),
    Obstacle.LONG_CHANGEOVER_AND_LOT: Limit(_TOO_LONG, "min_lot", _long_changeover_and_lot),
    Obstacle.BLOCKED: Limit("blocked", "blocked_periods", _blocked),
    Obstacle.SHUTDOWN: Limit("capacity", "capacity_minutes", _shutdown),
    Obstacle.PINNED: Limit("pinned", "pinned_sequences", _pinned),
    Obstacle.NO_CHANGEOVER: Limit("no_allowed_changeover", "changeover tables", _no_changeover),
    Obstacle.SEQUENCE_FULL: Limit("max_lots_per_period", "max_lots_per_period", _sequence_full),
    Obstacle.CAPACITY: Limit("capacity", "capacity_minutes", _capacity),
    Obstacle.MAX_LOT: Limit("max_lot", "max_lot", _max_lot),
    Obstacle.BLOCKED_WAY_BACK: Limit("blocked", "blocked_periods", _blocked_way_back),
    Obstacle.NO_WAY_BACK: Limit("capacity", "capacity_minutes", _no_way_back),
    Obstacle.WAREHOUSE: Limit("warehouse", "warehouse_capacity", _warehouse),
    Obstacle.SHELF_LIFE: Limit("shelf_life", "shelf_life_periods", _shelf_life),
}


def limited(case: Case, obstacle: int, late: int) -> str:
    """The obstacle's message, with any others that would remain once it is lifted."""
    message = LIMITS[obstacle].message(case)
    kinds = [kind for kind, at in case.survey.hindered.items() if at[case.slot]]
    kinds += [Obstacle.WAREHOUSE] * bool(case.overflows()[: late + 1 - case.period].any())
    fields = dict.fromkeys(case.field(LIMITS[kind].field) for kind in kinds)
    others = [field for field in fields if not re.search(rf"{field}\b", message)]
    return message + f" Also in the way on {case.line}: {', '.join(others)}." * bool(others)


def may_not_pay(case: Case, late: int) -> str:
    """Lifting a limit is then not enough. The lot is priced until the plan would catch up."""
    arrays, stock = case.arrays, case.load.stock[case.product]
    caught_up = np.flatnonzero(stock[late:] >= 0)
    span = case.product, slice(case.period, late + caught_up[0] if caught_up.size else None)
    size = max(case.survey.wanted(case.slot), case.least)
    kept = case.added_stock(size)[: len(arrays.holding_cost[span])]
    changeovers = case.survey.openings.money[case.slot]
    cost = kept @ arrays.holding_cost[span] + (changeovers if changeovers < np.inf else 0)
    cost += 0 if caught_up.size else size * arrays.regular_cost[case.route]
    served = size * case.good - kept
    if cost < served @ (arrays.backorder_cost[span] + arrays.safety_cost[span]):
        return ""
    return " Lateness may still cost less: raise backorder_cost too."


def cheaper_late(case: Case, option: TradeOff) -> str:
    start = f"{case.line} could make {amount(option.quantity)} more of {case.name} in {case.when}"
    if option.pays or np.isinf(option.lacking):
        return f"{start}, but the plan finds lateness cheaper. Raise its backorder_cost."
    enough = case.arrays.backorder_cost[case.product, 0] + option.lacking
    largest = max(option.costs, key=option.costs.__getitem__)
    is_lot_size = largest == "holding" and option.quantity == case.least > 1
    return (
        f"{start}, but that costs {amount(option.cost)}"
        + f", mostly in {largest}," * (option.cost > 0)
        + f" and saves {amount(option.saved)} of lateness. Raise its backorder_cost above "
        + amount(enough)
        + f", or lower {case.smallest_lot()[1]}" * bool(is_lot_size)
        + "."
    )


def not_scheduled(case: Case, option: TradeOff) -> str:
    change = "Raise the order" if case.way == Way.ENLARGE else "Add that lot to the schedule"
    return (
        f"{case.line} has room for {amount(option.quantity)} more of {case.name} in {case.when}, "
        f"which would save about {amount(option.saved - option.cost)}. {change}, or solve with a "
        "higher time_limit_seconds."
    )


def uncertain_demand(name: str, chance: float, limit: str | None) -> str:
    advice = "Give it a safety_stock or fill_rate_target, or raise its backorder_cost."
    return (
        f"The plan covers the forecast for '{name}', but demand may be higher: it runs short "
        f"with a chance of up to {chance:.0%} a period. {limit or advice}"
    )


def uncertain_good_share(case: Case, chance: float) -> str:
    return (
        f"The demand for {case.name} is certain, but it is late when too few units are good, with "
        f"a chance of up to {chance:.0%} a period. Give it a safety_stock or fill_rate_target, or "
        "raise its backorder_cost."
    )


def unsteady_component(case: Case, part: int, chance: float) -> str:
    return (
        f"The demand for {case.name} is certain, but it is late when '{case.plant.products[part]}' "
        f"falls short, with a chance of up to {chance:.0%} a period. Give either a safety_stock."
    )


def slow_line(case: Case, chance: float, is_shared: bool) -> str:
    cause = "breaks down" if case.arrays.breaks_down[case.machine] else "runs slowly"
    cause += " or other products' demand is high" * is_shared
    return (
        f"The demand for {case.name} is certain, but it is late when {case.line} {cause}, with a "
        f"chance of up to {chance:.0%} a period. Raise its {case.time} or overtime_minutes, "
        "or give the product a safety_stock."
    )
