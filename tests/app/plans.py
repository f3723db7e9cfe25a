"""Plans that can be worked out by hand. The tank's outlook is far from the paper's answer."""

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


def night_shift_request() -> Request:
    """Four nights give 1,920 minutes. The start and 1,980 units need 120 of overtime."""
    jam = {"id": "Jam", "demand": [0, 1782], "holding_cost": 1, "backorder_cost": 50}
    nights = {"days": ["mon", "tue", "wed", "thu", "fri"], "start": "22:00", "end": "06:00"}
    plant = {
        "periods": ["2027-W01", "2027-W02"],
        "time_zone": "Europe/Berlin",
        "products": [jam | {"overtime_cost": 1, "lead_time": 1, "good_share": 0.9}],
        "machines": [
            {
                "id": "Kettle",
                "calendar": {"shifts": [nights], "closed": ["2027-01-06"]},
                "overtime_minutes": 120,
                "minutes_per_unit": {"Jam": 1},
                "keeps_setup": False,
                "start_minutes": {"Jam": 60},
                "start_cost": {"Jam": 10},
            }
        ],
    }
    return parse_request(unhurried(plant))


def night_shift_plan() -> Result:
    return evaluate(night_shift_request(), {"Kettle": [["Jam"], []]}, threads=1)


def scrap_plan() -> Result:
    """Of the tank's 100 units, the 40 that are left in the second month are scrapped."""
    request = tank_request(shelf_life_periods=1, scrap_cost=2)
    return evaluate(request, {"Mixer": [["Paint"], ["Paint"]]}, threads=1)


def mix_and_fill_request() -> Request:
    """The filler waits 100 minutes for its sauce. The first jars are in stock, and later ones have
    to be bought a period ahead."""
    jarred = {"id": "Jarred", "demand": 200, "holding_cost": 2, "backorder_cost": 50}
    jar = {"id": "Jar", "holding_cost": 0.1, "regular_cost": 0.5, "initial_inventory": 200}
    plant = {
        "currency": "EUR",
        "periods": ["2027-01", "2027-02", "2027-03"],
        "products": [
            jarred | {"components": {"Sauce": 0.5, "Jar": 1}},
            {"id": "Sauce", "holding_cost": 1},
            jar | {"purchased": True, "lead_time": 1},
        ],
        "machines": [
            {"id": "Mixer", "capacity_minutes": 400, "minutes_per_unit": {"Sauce": 1}},
            {"id": "Filler", "capacity_minutes": 400, "minutes_per_unit": {"Jarred": 1}},
        ],
    }
    return parse_request(unhurried(plant))


def mix_and_fill_plan(jars: float = 200) -> Result:
    request = mix_and_fill_request()
    request.products[2].initial_inventory = jars
    return evaluate(request, {"Mixer": [["Sauce"]] * 3, "Filler": [["Jarred"]] * 3}, threads=1)
