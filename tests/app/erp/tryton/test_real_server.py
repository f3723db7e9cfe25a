"""The connector and the commands against a real trytond. The figures come from seed.py."""

import json
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime

import pytest

from app.erp.changes import changes_for
from app.erp.connector import Connection, ErpError, NoLongerDraft, OpenOrder, PlannedOrder, Sale
from app.erp.plan import Lot, Plan
from app.erp.tryton import connect
from app.erp.tryton.rpc import PAGE_SIZE, Session
from tests.app.erp.tryton.installation import DATABASE, PASSWORD
from tests.app.erp.tryton.server import DATABASE_WITHOUT_MODULES, TrytonServer
from tests.support.waiting import PATIENCE_SECONDS, UNREACHED_SECONDS

CODES = ["TIN", "PUTTY"]
SMALL_LINES = 205
PLANT = {
    "periods": ["2025-04", "2025-05", "2025-06"],
    "options": {"commit_periods": 3, "time_limit_seconds": UNREACHED_SECONDS},
    "products": [
        {"id": code, "demand": demand, "holding_cost": 1, "backorder_cost": 50}
        for code, demand in [("TIN", 60), ("PUTTY", 80.5)]
    ],
    "machines": [
        {"id": "line", "capacity_minutes": 1000, "minutes_per_unit": dict.fromkeys(CODES, 1)}
    ],
}


# One test, because each process of pytest-xdist would start a server of its own.
def test_with_a_real_tryton(sandbox, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    sandbox.environment |= {"no_proxy": "127.0.0.1", "LOTWISE_ERP_SECRET": PASSWORD}
    server = TrytonServer(sandbox)
    login = Connection(server.url, DATABASE, "planning", PASSWORD, timeout_seconds=PATIENCE_SECONDS)

    check_reading(login)
    check_another_company(server, login)
    check_nightly_runs(server, sandbox)
    check_moves_follow_the_draft(server, login)
    check_confirming_during_a_push(server, login, monkeypatch)
    check_times_become_days(login)
    check_refusals(login)


def check_reading(login):
    assert SMALL_LINES > PAGE_SIZE
    with closing(connect(login)) as erp:
        assert erp.products([*CODES, "tin", "NONE"]) == set(CODES)
        assert erp.stock(CODES) == {"TIN": 150 - 40 - 10 - 4 * 12, "PUTTY": 60.5 - 20}
        assert erp.open_orders(CODES) == [
            OpenOrder("TIN", date(2025, 4, 10), (10 - 4) * 12),
            *[OpenOrder("PUTTY", date(2025, 5, 12), 0.5)] * SMALL_LINES,
        ]
        assert erp.sales_history(CODES, date(2025, 2, 10)) == [
            Sale("TIN", date(2025, 2, 10), 30),
            Sale("TIN", date(2025, 3, 5), 120),
            *[Sale("PUTTY", date(2025, 5, 12), 0.5)] * SMALL_LINES,
        ]
        assert erp.sales_history(["TIN"], date(2025, 1, 1))[0] == Sale("TIN", date(2025, 1, 15), 40)


def check_another_company(server, login):
    for_branch = replace(login, company="Coating Branch")
    with pytest.raises(ErpError, match="company filter to All"):
        connect(for_branch)
    user_ids = server.as_admin("res.user.search", [("login", "=", login.user)], 0, None, None)
    server.as_admin("res.user.write", user_ids, {"company_filter": "all"})
    with closing(connect(for_branch)) as erp:
        assert erp.stock(CODES) == {"TIN": 7, "PUTTY": 0}
        assert erp.open_orders(CODES) == [OpenOrder("TIN", date(2025, 4, 8), 3)]
        # The pushes for the other company must neither see this order nor cancel it.
        erp.create_draft(PlannedOrder("lotwise/branch", "TIN", 5, date(2025, 4, 2)))
        assert [order.quantity for order in erp.production_orders("lotwise/")] == [5]


def check_nightly_runs(server, sandbox):
    def lotwise(*arguments):
        finished = sandbox.run("lotwise", *arguments)
        assert finished.returncode == 0, finished.stdout + finished.stderr
        return finished.stdout

    def erp(*arguments):
        tryton = ["--system", "tryton", "--url", server.url, "--database", DATABASE]
        tryton += ["--user", "planning", "--timeout", str(PATIENCE_SECONDS)]
        return json.loads(lotwise("erp", *arguments, *tryton))

    def solve(request):
        (sandbox.directory / "request.json").write_text(json.dumps(request))
        lotwise("solve", "request.json", "-o", "plan.json")
        return json.loads(sandbox.read("plan.json"))["production_orders"]

    (sandbox.directory / "plant.json").write_text(json.dumps(PLANT))
    request = erp("pull", "plant.json")
    tin, putty = request["products"]
    assert (tin["initial_inventory"], tin["firm_orders"]) == (52, [72, 0, 0])
    assert (putty["initial_inventory"], putty["firm_orders"]) == (40.5, [0, 102.5, 0])

    planned = solve(request)
    assert erp("push", "plan.json")["counts"]["create"] == 6
    assert productions(server, "lotwise/") == []

    erp("push", "plan.json", "--apply")
    first = productions(server, "lotwise/")
    assert {row["reference"]: summary(row) for row in first} == {
        f"lotwise/{order['id']}": (order["product"], order["quantity"], "draft")
        for order in planned
    }
    assert {row["reference"]: row["planned_start_date"] for row in first} == {
        f"lotwise/{order['id']}": as_xml_rpc(date.fromisoformat(order["start_date"]))
        for order in planned
    }
    tins = [row for row in first if row["product."]["code"] == "TIN"]
    assert [row["quantity"] for row in tins] == [72 - 52, 60, 60]

    assert erp("push", "plan.json", "--apply")["counts"]["leave"] == 6
    assert productions(server, "lotwise/") == first

    server.as_admin("production.wait", [tins[0]["id"]])
    confirmed = by_id(server, "lotwise/")[tins[0]["id"]]
    tin["demand"] = [100, 90, 0]
    solve(request)
    erp("push", "plan.json", "--apply")
    second = by_id(server, "lotwise/")
    [added] = second.keys() - {row["id"] for row in first}
    assert summary(second[added]) == ("TIN", 100 - 52 - 20, "draft")
    assert second[confirmed["id"]] == confirmed
    assert [summary(second[row["id"]]) for row in tins] == [
        ("TIN", 20, "waiting"),
        ("TIN", 90, "draft"),
        ("TIN", 60, "cancelled"),
    ]

    # Small fractions are planned as they are, but Tryton counts tins in whole pieces.
    for product, demand in ((tin, 3.4), (putty, 1 / 3)):
        product |= {"demand": demand, "initial_inventory": 0, "firm_orders": 0}
    assert 3.4 in [order["quantity"] for order in solve(request)]
    erp("push", "plan.json", "--prefix", "small", "--apply")
    small = [summary(row) for row in productions(server, "small/")]
    assert [quantity for code, quantity, _ in small if code == "TIN"] == [4, 3, 4]
    assert [quantity for code, quantity, _ in small if code == "PUTTY"] == [0.34, 0.33, 0.33]
    assert erp("push", "plan.json", "--prefix", "small")["counts"]["leave"] == 6


def check_moves_follow_the_draft(server, login):
    putty = PlannedOrder("50%_off/putty", "PUTTY", 30.5, date(2025, 7, 1))
    tin = PlannedOrder("50%_off/tin", "TIN", 12, date(2025, 7, 1))
    with closing(connect(login)) as erp:
        for order in (putty, tin, replace(tin, reference="50%-OFF/tin")):
            erp.create_draft(order)
        assert [moves(row) for row in productions(server, "50%_off/")] == [
            ([("CHALK", 15.25)], [("PUTTY", 30.5)]),
            ([], [("TIN", 12)]),
        ]
        for draft, order in zip(erp.production_orders("50%_off/"), (putty, tin), strict=True):
            erp.update_draft(draft, replace(order, quantity=8))
            erp.update_draft(draft, replace(order, quantity=8, day=date(2025, 7, 7)))
    rows = productions(server, "50%_off/")
    assert [moves(row) for row in rows] == [([("CHALK", 4)], [("PUTTY", 8)]), ([], [("TIN", 8)])]
    assert [row["planned_date"] for row in rows] == [
        as_xml_rpc(date(2025, 7, 9)),
        as_xml_rpc(date(2025, 7, 7)),
    ]

    for step in ("wait", "assign_force", "run", "do"):
        server.as_admin(f"production.{step}", [row["id"] for row in rows])
    with closing(connect(login)) as erp:
        assert erp.stock(CODES) == {"TIN": 52 + 8, "PUTTY": 40.5 + 8}


def check_confirming_during_a_push(server, login, monkeypatch):
    call = Session.call

    def confirm_just_before_the_write(session, model, method, *arguments, **options):
        if method in ("write", "cancel"):
            server.as_admin("production.wait", arguments[0])
        return call(session, model, method, *arguments, **options)

    order = PlannedOrder("race/1", "TIN", 10, date(2025, 8, 1))
    with closing(connect(login)) as erp, monkeypatch.context() as patch:
        erp.create_draft(order)
        erp.create_draft(replace(order, reference="race/2"))
        to_update, to_cancel = erp.production_orders("race/")
        patch.setattr(Session, "call", confirm_just_before_the_write)
        # The second time, the orders are confirmed before the connector looks.
        for _ in range(2):
            with pytest.raises(NoLongerDraft):
                erp.update_draft(to_update, replace(order, quantity=11))
            with pytest.raises(NoLongerDraft):
                erp.cancel_draft(to_cancel)
    assert [summary(row) for row in productions(server, "race/")] == [("TIN", 10, "waiting")] * 2


def check_times_become_days(login):
    start, end, later = (datetime.fromisoformat(f"2025-10-0{d}T00:30+02:00") for d in (1, 2, 6))
    order = PlannedOrder("timed/1", "PUTTY", 10, start.date(), (start, end))
    with closing(connect(login)) as erp:
        erp.create_draft(order)
        [draft] = erp.production_orders("timed/")
        assert (draft.day, draft.last_day) == (date(2025, 10, 1), date(2025, 10, 2))
        plan = Plan("timed/", [Lot(order, order.day, order.day, "2025-10-01", frozenset())])
        assert [change.reason for change in changes_for(plan, [draft])] == ["up to date"]
        erp.update_draft(draft, replace(order, times=(start, later)))
        [draft] = erp.production_orders("timed/")
        assert (draft.day, draft.last_day) == (date(2025, 10, 1), date(2025, 10, 6))
        assert [change.reason for change in changes_for(plan, [draft])] == ["other date"]


def check_refusals(login):
    order = PlannedOrder("refused/1", "TIN", 1, date(2025, 9, 1))
    with closing(connect(login)) as erp:
        for changes, message in [
            ({"code": "NONE"}, "no product with the code 'NONE'"),
            ({"code": "CHALK"}, "not marked as producible"),
            ({"quantity": 1.5}, "Tryton refused .*digits"),
        ]:
            with pytest.raises(ErpError, match=message):
                erp.create_draft(replace(order, **changes))
        assert erp.production_orders("refused/") == []
    with (
        closing(connect(replace(login, user="branch"))) as erp,
        pytest.raises(ErpError, match=r"Tryton refused .*not allowed"),
    ):
        erp.create_draft(order)
    with closing(connect(replace(login, database=DATABASE_WITHOUT_MODULES))) as erp:
        with pytest.raises(ErpError, match="module 'sale' is not activated"):
            erp.open_orders(CODES)
        with pytest.raises(ErpError, match="module 'production' is not activated"):
            erp.production_orders("lotwise/")
    for changes, message in [
        ({"user": None}, "needs the name of a database and of a user"),
        ({"database": "other"}, "no Tryton 8.2 database 'other'"),
        ({"user": "branch", "company": "Coating Works"}, "companies: 'Coating Branch'.$"),
        ({"secret": "mistyped"}, "refused the login"),
    ]:
        with pytest.raises(ErpError, match=message):
            connect(replace(login, **changes))


def productions(server, prefix):
    fields = ["reference", "state", "product.code", "quantity", "planned_start_date"]
    fields += ["planned_date", "_timestamp"]
    fields += [
        f"{side}.{f}" for side in ("inputs", "outputs") for f in ("product.code", "quantity")
    ]
    rows = server.as_admin("production.search_read", [], 0, None, [("id", "ASC")], fields)
    return [row for row in rows if row["reference"].startswith(prefix)]


def by_id(server, prefix):
    return {row["id"]: row for row in productions(server, prefix)}


def summary(row):
    return row["product."]["code"], row["quantity"], row["state"]


def moves(row):
    return tuple(
        [(move["product."]["code"], move["quantity"]) for move in row[side]]
        for side in ("inputs.", "outputs.")
    )


def as_xml_rpc(day):
    return {"__class__": "date", "year": day.year, "month": day.month, "day": day.day}
