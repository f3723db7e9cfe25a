import json
import sys

import pytest

from app.erp.counted import Uncounted
from models.schema.order_ids import order_id
from tests.app.erp.odoo_models import SECOND_WAREHOUSE, UNIT, Refusal
from tests.app.erp.odoo_server import HangUp

START = "2027-01-04 00:00:00"


def lot(name: str, product: str, quantity: float, **changes) -> dict:
    period = {"period": "2027-01", "period_start": "2027-01-01", "period_end": "2027-01-31"}
    order = {"id": name, "product": product, "quantity": quantity, "start_date": "2027-01-04"}
    return period | order | changes


@pytest.fixture
def push(with_odoo, save):
    def run(*lots: dict, flags=("--apply",)):
        return with_odoo("push", save({"production_orders": lots}, "plan.json"), *flags)

    return run


@pytest.fixture(autouse=True)
def seed(odoo):
    """Put a production order into Odoo, which has the products A to E."""
    products = {code: odoo.data.product(code) for code in "ABCDE"}

    def add(reference: str, code: str, quantity: float, start: str = START, **values) -> dict:
        return odoo.data.production(products[code], quantity, reference, start, **values)

    return add


def live(odoo) -> list[tuple[str, float]]:
    rows = [row for row in odoo.data.productions if row["state"] != "cancel"]
    return sorted((row["origin"].removeprefix("lotwise/"), row["product_qty"]) for row in rows)


def test_a_push_shows_first_then_writes_then_has_nothing_to_do(odoo, seed, push):
    seed("lotwise/b", "B", 5)
    seed("lotwise/c", "C", 5)
    seed("lotwise/gone", "D", 5)
    moved = seed("lotwise/e", "E", 7, "2027-01-20 08:00:00")
    lots = lot("a", "A", 10), lot("b", "B", 20), lot("c", "C", 0), lot("e", "E", 7)
    shown = json.loads(push(*lots, flags=()).stdout)
    assert shown["counts"] == {"cancel": 2, "update": 2, "create": 1, "leave": 0}
    assert (shown["applied"], odoo.writes) == (False, [])

    assert push(*lots).exit_code == 0
    assert live(odoo) == [("a", 10), ("b", 20), ("e", 7)]
    assert moved["date_start"] == START
    assert odoo.writes == ["action_cancel", "action_cancel", "write", "write", "create"]
    assert json.loads(push(*lots).stdout)["counts"]["leave"] == 3
    assert len(odoo.writes) == 5


@pytest.mark.parametrize(
    ("step", "planned", "pushed"),
    [
        (1, [3.4, 3.4, 3.4], [4, 3, 4]),
        (1, [0.4, 0.4, 0.4], [1, 0, 1]),
        (1, [2.000000001, 0.5, 7], [2, 1, 7]),
        (0.01, [1 / 3, 0.07, 1 / 3], [0.34, 0.07, 0.33]),
    ],
)
def test_fractions_are_fitted_to_the_unit_and_never_late(odoo, push, step, planned, pushed):
    odoo.data.rows["uom.uom"][UNIT]["rounding"] = step
    lots = [lot(f"a{n}", "A", q, start_date=f"2027-01-1{n}") for n, q in enumerate(planned)]
    orders = json.loads(push(*reversed(lots)).stdout)["orders"]
    assert live(odoo) == [(f"a{n}", quantity) for n, quantity in enumerate(pushed) if quantity]
    assert "is rounded to fit the ERP's unit" in orders[-1]["note"]
    assert json.loads(push(*lots).stdout)["counts"]["leave"] == len(odoo.writes)


def test_stale_drafts_of_any_period_go_and_other_plants_and_people_keep_theirs(odoo, seed, push):
    seed("lotwise-south/a", "A", 1)
    seed("S00042", "A", 2)
    seed("lotwise/december", "A", 3, "2026-12-31 23:59:59")
    seed("lotwise/february", "A", 4, "2027-02-01 00:00:00")
    seed("lotwise/made", "A", 5, "2026-12-01 00:00:00", state="done")
    orders = json.loads(push(lot("a", "A", 0)).stdout)["orders"]
    assert [(order["action"], order["erp_quantity"]) for order in orders] == [
        ("cancel", 3),
        ("cancel", 4),
    ]
    push(lot("a", "A", 6), flags=("--apply", "--prefix", "lotwise-south"))
    assert live(odoo) == [("S00042", 2), ("lotwise-south/a", 6), ("made", 5)]


@pytest.mark.parametrize("state", ["confirmed", "progress", "to_close", "done"])
def test_a_confirmed_order_is_neither_touched_nor_duplicated(odoo, seed, push, state):
    seed("lotwise/a", "A", 5, "2027-03-01 00:00:00", state=state)
    seed("lotwise/b-on-the-other-machine", "B", 5, state=state)
    seed("lotwise/unplanned", "C", 5, state=state)
    orders = json.loads(push(lot("a", "A", 10), lot("b", "B", 20)).stdout)["orders"]
    assert [(o["action"], o["erp_quantity"], o["quantity"]) for o in orders] == [
        ("leave", 5, 10),
        ("leave", 5, 20),
        ("leave", 5, None),
    ]
    assert odoo.writes == []


def test_a_confirmed_lot_does_not_hold_back_that_of_a_second_machine(odoo, seed, push):
    seed("lotwise/a1", "A", 5, state="confirmed")
    push(lot("a1", "A", 5), lot("a2", "A", 8))
    assert live(odoo) == [("a1", 5), ("a2", 8)]


def test_times_are_pushed_in_utc_and_kept_up_to_date(odoo, push):
    times = {"starts_at": "2027-01-01T00:30:00+01:00", "ends_at": "2027-01-04T14:00:00+01:00"}
    timed = lot("a", "A", 5, start_date="2027-01-01", **times)
    assert json.loads(push(timed).stdout)["orders"][0].items() >= times.items()
    [row] = odoo.data.productions
    assert row["date_start"] == "2026-12-31 23:30:00"
    assert json.loads(push(timed).stdout)["counts"]["leave"] == 1
    push(timed | {"ends_at": "2027-01-04T15:00:00+01:00"})
    assert row["date_finished"] == "2027-01-04 14:00:00"
    # For Odoo's user it starts in December, but for the plant in the plan's January.
    push(timed | {"id": "b", "product": "B"})
    assert live(odoo) == [("b", 5)]


def test_an_order_of_the_night_before_does_not_stand_for_the_next_period(odoo, seed, push):
    earlier = order_id("line", "2026-12", "A")
    seed(f"lotwise/{earlier}", "A", 5, "2027-01-01 02:00:00", state="confirmed")
    times = {"starts_at": "2027-01-04T06:00:00+00:00", "ends_at": "2027-01-04T07:00:00+00:00"}
    push(lot("a", "A", 8, machine="line", **times))
    assert live(odoo) == [(earlier, 5), ("a", 8)]


def test_duplicates_are_canceled_and_a_split_is_kept(odoo, seed, push):
    for reference, code, quantity in [("a", "A", 10)] * 2 + [("b", "B", 6), ("b", "B", 4)]:
        seed(f"lotwise/{reference}", code, quantity)
    seed("lotwise/c", "C", 10)
    seed("lotwise/c", "C", 10, state="confirmed")
    seed("lotwise/d", "E", 3)
    push(lot("a", "A", 10), lot("b", "B", 10), lot("c", "C", 10), lot("d", "D", 2))
    assert live(odoo) == [("a", 10), ("b", 4), ("b", 6), ("c", 10), ("d", 2)]


@pytest.mark.parametrize("hook", ["before", "after"])
def test_a_push_resumes_when_a_create_or_its_answer_was_lost(odoo, push, hook):
    def hang_up_on_the_second(method, _):
        if method == "create" and len(odoo.writes) == 2:
            raise HangUp

    setattr(odoo, hook, hang_up_on_the_second)
    lots = lot("a", "A", 1), lot("b", "B", 2), lot("c", "C", 3)
    cut = push(*lots)
    assert cut.exit_code == 1
    assert "create lotwise/b: No answer" in cut.stderr
    assert [o["status"] for o in json.loads(cut.stdout)["orders"]] == ["done", "failed", "done"]
    assert push(*lots).exit_code == 0
    assert live(odoo) == [("a", 1), ("b", 2), ("c", 3)]


def test_a_push_gives_up_on_an_erp_that_keeps_failing(odoo, push):
    def refuse(method, _):
        if method == "create":
            raise Refusal(422, "odoo.exceptions.UserError", "No operation type")

    odoo.before = refuse
    outcome = push(*(lot(code, code, 1) for code in "ABCDE"))
    statuses = [order["status"] for order in json.loads(outcome.stdout)["orders"]]
    assert statuses == ["failed"] * 3 + ["pending"] * 2
    assert "No operation type" in outcome.stderr


def test_a_draft_confirmed_during_the_push_gets_no_replacement(odoo, seed, push):
    old = seed("lotwise/old", "A", 5)

    def confirm_once_listed(_, call):
        if "origin" in call.get("fields", []):
            old["state"] = "confirmed"

    odoo.after = confirm_once_listed
    assert push(lot("new", "A", 5)).exit_code == 1
    assert push(lot("new", "A", 5)).exit_code == 0
    assert odoo.writes == []


@pytest.mark.parametrize(
    ("second", "exit_code", "message"),
    [
        (lot("z", "Z", 1), 1, "not product codes in the ERP: 'Z'"),
        (lot("b", "B", -1), 2, "production_orders[1].quantity"),
        (lot("a", "B", 1), 2, "production_orders[1].id: is that of an earlier order"),
        (lot("b", "B", 1, start_date=None), 2, "production_orders[1].period: is no date"),
    ],
)
def test_a_faulty_plan_writes_nothing(odoo, push, second, exit_code, message):
    outcome = push(lot("a", "A", 1), second)
    assert (outcome.exit_code, odoo.writes) == (exit_code, [])
    assert message in outcome.stderr


def test_a_file_without_orders_and_a_nested_prefix_are_refused(with_odoo, save, push):
    assert "neither a result nor" in with_odoo("push", save({"periods": []})).stderr
    assert "--prefix: must be" in push(flags=("--prefix", "lotwise/south")).stderr


def test_a_terminal_gets_a_table(seed, push, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "120")
    seed("lotwise/a", "A", 5)
    shown = push(lot("a", "A", 1200), flags=()).stdout
    for text in ("update: other quantity", "5 on 2027-01-04", "1,200 on", "Add --apply"):
        assert text in shown


def test_an_order_without_times_gets_its_last_day(odoo, push):
    odoo.data.time_zone = "Europe/Berlin"
    push(lot("a", "A", 5, end_date="2027-01-06"))
    [row] = odoo.data.productions
    assert (row["date_start"], row["date_finished"]) == (
        "2027-01-03 23:00:00",
        "2027-01-06 22:59:59",
    )
    for day, reason in (("2027-01-06", "up to date"), ("2027-01-07", "other date")):
        assert (
            json.loads(push(lot("a", "A", 5, end_date=day)).stdout)["orders"][0]["reason"] == reason
        )


def test_a_pulled_plan_is_less_only_what_was_confirmed_since(odoo, seed, with_odoo, save):
    counted = seed("lotwise/LW-a", "A", 70, state="confirmed")
    since = seed("lotwise/LW-a2", "A", 25, state="done")
    seed("lotwise/LW-later", "B", 9, "2027-02-01 00:00:00", state="confirmed")
    seed("lotwise/by-hand", "B", 9, state="confirmed")
    name = Uncounted.of({counted["id"]: False, since["id"]: True}).marked("Works")
    lots = lot("LW-a", "A", 70), lot("LW-a2", "A", 20), lot("LW-b", "B", 9)
    assert (
        with_odoo("push", save({"name": name, "production_orders": lots}), "--apply").exit_code == 0
    )
    drafts = [row for row in odoo.data.productions if row["state"] == "draft"]
    assert [(row["origin"], row["product_qty"]) for row in drafts] == [
        ("lotwise/LW-a", 65),
        ("lotwise/LW-b", 9),
    ]


def test_a_draft_in_the_wrong_warehouse_is_replaced(odoo, seed, push):
    wrong, chosen = seed("lotwise/a", "A", 5), seed("lotwise/b", "B", 5)
    odoo.data.rows["mrp.bom"][wrong["bom_id"]]["picking_type_id"] = SECOND_WAREHOUSE
    odoo.data.bill(chosen["product_id"], sequence=1)
    push(lot("a", "A", 5), lot("b", "B", 5))
    new = odoo.data.productions[-1]
    assert (wrong["state"], chosen["state"]) == ("cancel", "draft")
    assert (new["bom_id"], new["picking_type_id"]) == (wrong["bom_id"], SECOND_WAREHOUSE)


def test_products_without_a_bill_fail_and_stop_no_other(odoo, push):
    ids = [odoo.data.product(code, made=False) for code in "XYZ"]
    odoo.data.bill(ids[0], type="phantom")
    outcome = push(*(lot(code, code, 1) for code in "XYZA"))
    assert (outcome.exit_code, live(odoo)) == (1, [("A", 1)])
    assert "'X' is a kit" in outcome.stderr and "'Z' has no bill" in outcome.stderr


def test_purchases_are_listed_in_the_erps_units_and_not_written(odoo, with_odoo, save):
    row = {"product": "A", "quantity": 1 / 3, "needed_in": "2027-03", "cost": 1}
    rows = [row | {"order_in": month} for month in ("2027-02", "2027-01")]
    plan = save({"production_orders": [], "purchase_orders": rows})
    listed = json.loads(with_odoo("push", plan, "--apply").stdout)["purchases"]
    assert [(row["order_in"], row["quantity"], row["cost"]) for row in listed] == [
        ("2027-01", 0.34, 1.02),
        ("2027-02", 0.33, 0.99),
    ]
    assert odoo.writes == []
