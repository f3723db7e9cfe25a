"""A plan whose outlook is far from the paper's answer, and can be worked out by hand."""

from models.planning import evaluate
from models.schema import PlanWarning, Request, Result, parse_request
from models.schema.result import Shortage
from tests.support.plants import unhurried


def tank_request(**product: object) -> Request:
    """One tank of 100 leaves 70 and then 40 in stock. The paper makes 30 twice, at no cost."""
    paint = {"id": "Paint", "demand": 30, "holding_cost": 1, "backorder_cost": 50}
    plant = {
        "currency": "EUR",
        "periods": ["2027-01", "2027-02"],
        "products": [paint | {"lot_multiple": 100} | product],
        "machines": [{"id": "Mixer", "capacity_minutes": 200, "minutes_per_unit": {"Paint": 1}}],
        "scenarios": {"count": 10},
    }
    return parse_request(unhurried(plant))


def tank_plan(**product: object) -> Result:
    """With a shortage and a warning put in, so that there is one of each to show."""
    plan = evaluate(tank_request(**product), {"Mixer": [["Paint"], ["Paint"]]}, threads=1)
    late = {"product": "Paint", "periods": ["2027-02"], "quantity": 5, "chance": 0.25}
    plan.outlook.shortages = [Shortage(**late, reason="capacity", message="=Add an hour.")]
    plan.warnings = [
        PlanWarning(code="many", message="Two lack stock.", products=["A", "B"], periods=["May"])
    ]
    return plan
