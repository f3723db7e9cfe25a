"""Situations in which a plant would make things twice, or not at all."""

from datetime import date, timedelta

from tests.app.erp.live.works import DAY_SHIFT, Works, coming_monday, weeks_from

MONDAY = coming_monday()
WEDNESDAY, FRIDAY, NEXT_MONDAY = (MONDAY + timedelta(days=k) for k in (2, 4, 7))


def one_product(works: Works, bill: bool = True, product=None, **options) -> str:
    """Four weeks of 2,400 minutes, of which a unit takes one. Only orders are planned."""
    code, material = works.code("PAD"), works.code("FELT")
    works.clerk.add_product(code, **options)
    if bill:
        works.clerk.add_product(material, by_weight=True)
        works.clerk.add_bill(code, {material: 1}, makes=2)
    describe(works, code, product)
    return code


def describe(works: Works, code: str, product=None) -> None:
    works.describe(
        {
            "periods": weeks_from(MONDAY, 4),
            "options": {"commit_periods": 4},
            "products": [{"id": code, "holding_cost": 1, "backorder_cost": 50, **(product or {})}],
            "machines": [{"id": "line", "calendar": DAY_SHIFT, "minutes_per_unit": {code: 1}}],
        }
    )


def drafted(works: Works) -> list[tuple[float, date]]:
    return [(order.quantity, order.day) for order in works.orders("draft")]


def confirmed_orders_count_whoever_made_them(works):
    clerk, code = works.clerk, one_product(works)
    clerk.sell(code, 70, FRIDAY)
    works.run(MONDAY)
    [order] = works.orders()
    clerk.confirm(order.id)
    clerk.rename(order.id, "by hand")
    works.run(MONDAY)
    assert drafted(works) == []

    clerk.sell(code, 17, FRIDAY)
    works.run(MONDAY)
    [order] = works.orders("draft")
    assert order.quantity == 17
    clerk.confirm(order.id)
    clerk.begin(order.id)
    clerk.sell(code, 60, NEXT_MONDAY)
    works.run(NEXT_MONDAY)
    assert drafted(works) == [(60, NEXT_MONDAY)]
    [planned, *_] = works.read("plan.json")["production_orders"]
    assert planned["starts_at"] == f"{NEXT_MONDAY}T07:27:00+00:00"  # after 70 + 17 minutes


def a_finished_order_counts_once(works):
    """With the separate commands, between which the plan is only a file."""
    clerk, code = works.clerk, one_product(works, product={"demand": [80, 0, 0, 0]})
    sale = clerk.sell(code, 80, WEDNESDAY)
    works.pull_and_solve(MONDAY)
    works.push()
    [order] = works.orders()
    for step in (clerk.confirm, clerk.begin, clerk.finish):
        step(order.id)
        assert works.push()["counts"] == {"cancel": 0, "update": 0, "create": 0, "leave": 1}
    clerk.ship(sale)
    works.pull_and_solve(WEDNESDAY)
    assert works.push()["orders"] == []  # the forecast has been met

    clerk.sell(code, 80, FRIDAY)
    works.pull_and_solve(WEDNESDAY)
    works.push()
    assert drafted(works) == [(80, WEDNESDAY)]


def drafts_of_a_past_week_are_withdrawn(works):
    works.clerk.sell(one_product(works), 30, FRIDAY)
    works.run(MONDAY)
    report = works.run(NEXT_MONDAY)
    assert [order["action"] for order in report["orders"]] == ["cancel", "create"]
    assert drafted(works) == [(30, NEXT_MONDAY)]


def a_customer_lead_time_dates_the_order(works):
    days = (NEXT_MONDAY - date.today()).days + 2
    works.clerk.sell(one_product(works, customer_days=days), 300, None)
    works.run(MONDAY)
    assert drafted(works) == [(300, NEXT_MONDAY)]


def a_sold_kit_needs_its_parts(works):
    code = one_product(works, product={"demand": [400, 0, 0, 0]})
    works.clerk.add_kit(works.code("BOX"), {code: 6})
    sale = works.clerk.sell(works.code("BOX"), 50, FRIDAY)
    works.run(MONDAY)
    assert works.read("request.json")["products"][0]["firm_orders"] == [300, 0, 0, 0]
    works.clerk.add_stock(code, 300)
    works.clerk.ship(sale)
    works.run(MONDAY)
    assert drafted(works) == [(400 - 300, MONDAY)]


def a_line_closed_short_is_not_open(works):
    clerk, code = works.clerk, one_product(works)
    clerk.add_stock(code, 90)
    sale = clerk.sell(code, 100, FRIDAY)
    clerk.ship(sale, 90)
    works.run(MONDAY)
    assert drafted(works) == [(10, MONDAY)]
    clerk.close_sale(sale)
    works.run(MONDAY)
    assert drafted(works) == []


def an_order_gets_its_warehouse_and_bill(works):
    code = one_product(works)
    works.clerk.sell(code, 10, FRIDAY)
    with works.clerk.made_elsewhere(code) as warehouse:
        works.run(MONDAY)
    [order] = works.orders()
    assert (order.warehouse, order.parts) == (warehouse, {works.code("FELT"): 5})


def a_missing_bill_is_reported(works):
    clerk, code = works.clerk, one_product(works, bill=False)
    clerk.sell(code, 10, FRIDAY)
    outcome = works.attempt(MONDAY)
    assert "no bill of materials" in outcome.stdout
    expected = (0, 1) if clerk.drafts_without_a_bill else (1, 0)
    assert (outcome.exit_code, len(works.orders())) == expected

    clerk.add_product(works.code("FELT"))
    clerk.add_bill(code, {works.code("FELT"): 3})
    works.run(MONDAY)
    assert [order.parts for order in works.orders("draft")] == [{works.code("FELT"): 30}]


def a_kit_is_not_made(works):
    kit = works.code("BOX")
    works.clerk.add_kit(kit, {one_product(works): 6})
    describe(works, kit, {"demand": [5, 0, 0, 0]})
    outcome = works.attempt(MONDAY)
    assert (outcome.exit_code, works.orders()) == (1, [])
    assert "is a kit" in outcome.stderr


def a_partial_view_is_an_error(works):
    works.clerk.sell(one_product(works), 10, FRIDAY)
    works.run(MONDAY)
    with works.clerk.seeing_own_sales_only():
        outcome = works.attempt(MONDAY)
    assert (outcome.exit_code, drafted(works)) == (1, [(10, MONDAY)])
    assert "cannot see all" in outcome.stderr


def a_fine_quantity_is_written_once(works):
    one_product(works, product={"demand": [500.125, 0, 0, 0], "lot_multiple": 0}, by_weight=True)
    works.run(MONDAY)
    before = works.orders()
    assert drafted(works) == [(500.13, MONDAY)]
    works.run(f"{MONDAY}T04:30")
    assert works.orders() == before


def bills_and_lead_times_are_read(works):
    clerk = works.clerk
    pad, felt, glue, pack = map(works.code, ("PAD", "FELT", "GLUE", "PACK"))
    for code in (pad, felt, glue):
        clerk.add_product(code, by_weight=code != pad)
    clerk.add_supplier(felt, days=10)
    clerk.add_kit(pack, {felt: 0.5, glue: 1})
    clerk.add_bill(pad, {felt: 1, pack: 3}, makes=2, days=8)
    purchase = clerk.buy(felt, 40, NEXT_MONDAY)
    clerk.sell(pad, 100, MONDAY + timedelta(weeks=2))
    describe(works, pad)
    plant = works.read("plant.json")
    plant["products"].append(
        {"id": felt, "purchased": True, "holding_cost": 0.1, "regular_cost": 2}
    )
    works.describe(plant)

    outcome = works.attempt(MONDAY)
    assert f"are taken to be at hand: '{glue}'" in outcome.stderr
    made, bought = works.read("request.json")["products"]
    assert (made["components"], made["lead_time"]) == ({felt: 1.25}, 1)
    assert (bought["receipts"], bought["lead_time"]) == ([0, 40, 0, 0], 1)
    [order] = works.orders()
    assert (order.day, order.quantity) == (NEXT_MONDAY, 100)
    clerk.confirm(order.id)
    clerk.receive(purchase)
    report = works.run(MONDAY)
    assert drafted(works) == []
    assert [(row["quantity"], row["firm"]) for row in report["purchases"]] == [(125 - 40, True)]


SITUATIONS = [
    confirmed_orders_count_whoever_made_them,
    a_finished_order_counts_once,
    drafts_of_a_past_week_are_withdrawn,
    a_customer_lead_time_dates_the_order,
    a_sold_kit_needs_its_parts,
    a_line_closed_short_is_not_open,
    an_order_gets_its_warehouse_and_bill,
    a_missing_bill_is_reported,
    a_kit_is_not_made,
    a_partial_view_is_an_error,
    a_fine_quantity_is_written_once,
    bills_and_lead_times_are_read,
]
