"""What a plan's summary says first, in a workbook and on a terminal alike."""

from models.schema.result import Outlook, Result


def on_time_share(outlook: Outlook) -> float:
    """Of all products' demand, by units."""
    demand = sum(row.demand.mean for row in outlook.stock)
    met = sum(row.demand.mean * outlook.fill_rate[row.product] for row in outlook.stock)
    return met / demand if demand else 1.0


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
