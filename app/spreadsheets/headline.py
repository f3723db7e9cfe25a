"""What a plan's summary says first, in a workbook and on a terminal alike."""

from models.schema.result import Costs, Outlook, Result, Stock


def on_time_share(outlook: Outlook) -> float:
    """Of all products' demand, by units."""
    demand = sum(row.demand.mean for row in outlook.stock)
    met = sum(row.demand.mean * outlook.fill_rate[row.product] for row in outlook.stock)
    return met / demand if demand else 1.0


def only_components(stock: list[Stock]) -> set[str]:
    """The products that have no fill rate: in a plant with components, those with no demand."""
    if not any(row.used for row in stock):
        return set()
    sold = {row.product for row in stock if row.demand.mean or row.backorder.mean}
    return {row.product for row in stock} - sold


def firm_periods(result: Result) -> list[str]:
    """Up to the last that has a firm order. Cleaned lines may all stand idle in an earlier one."""
    ordered = (result.periods.index(order.period) for order in result.production_orders)
    return result.periods[: max(ordered, default=0) + 1]


def cost_parts(*plans: Costs) -> list[str]:
    """Those worth listing: few plants have a cost of scrap."""
    has_scrap = any(costs.scrap for costs in plans)
    return [part for part in Costs.model_fields if part != "scrap" or has_scrap]


def assumption(outlook: Outlook) -> str:
    if outlook.paths == 1:
        return "Demand and running times are taken as certain, so this is what the orders cost."
    return (
        "This assumes that the schedule is kept, and that each period's lots are set before its "
        "demand is known. Planning again each period usually costs less."
    )


def paper_label(result: Result) -> str:
    """What the paper's figures take for granted. With one future, foresight gains nothing."""
    is_certain = (result.outlook.paths if result.outlook else result.scenario_count) == 1
    return "If lots could have any size" if is_certain else "If demand were known in advance"
