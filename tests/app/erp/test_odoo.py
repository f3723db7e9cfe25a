from datetime import date
from threading import Event

import pytest

from app.erp.connector import ErpError, NoLongerDraft, OpenOrder, PlannedOrder, Sale
from tests.app.erp.odoo_models import (
    CUSTOMERS,
    DOZEN,
    GRAM,
    KILOGRAM,
    OTHER_COMPANY,
    TRANSIT,
    UNIT,
    Refusal,
)
from tests.app.erp.odoo_server import API_KEY, HangUp

NOON = "2027-01-10 12:00:00"
DAY = date(2027, 1, 10)


def test_codes_match_exactly_and_archived_products_do_not_count(odoo, connect_odoo):
    for code in ("007", "a", "twice", "twice"):
        odoo.data.product(code)
    odoo.data.product("007", active=False)
    with connect_odoo() as erp:
        assert erp.products(["007", "7", "A"]) == {"007"}
        with pytest.raises(ErpError, match=r"Several products .* 'twice'"):
            erp.products(["twice"])


def test_stock_is_the_companys_own_in_internal_locations_over_all_pages(odoo, connect_odoo):
    product = odoo.data.product("A")
    for quantity in (1, 2, 4, 8, 16, 32, -3):
        odoo.data.quant(product, quantity)
    odoo.data.quant(product, 100, CUSTOMERS)
    odoo.data.quant(product, 200, TRANSIT)
    odoo.data.quant(product, 400, owner_id=5)
    odoo.data.quant(product, 800, company_id=OTHER_COMPANY)
    odoo.data.quant(odoo.data.product("B"), 1600)
    with connect_odoo() as erp:
        assert erp.stock(["A"]) == {"A": 60}
    with connect_odoo(company="Clutches") as erp:
        assert erp.stock(["A"]) == {"A": 800}


def test_a_row_that_vanishes_between_pages_hides_no_other(odoo, connect_odoo):
    product = odoo.data.product("A")
    for quantity in (1, 2, 4, 8, 16):
        odoo.data.quant(product, quantity)
    quants = odoo.data.rows["stock.quant"]
    first = min(quants)
    odoo.after = lambda _, call: "quantity" in call.get("fields", []) and quants.pop(first, None)
    with connect_odoo() as erp:
        assert erp.stock(["A"]) == {"A": 31}


@pytest.mark.parametrize("unit_field", ["product_uom_id", "uom_id", "product_uom"])
def test_open_orders_are_what_is_left_in_the_products_unit(odoo, connect_odoo, unit_field):
    data = odoo.data
    data.rename_unit_field(unit_field)
    pads, paste = data.product("pads"), data.product("paste", KILOGRAM)
    data.sale(pads, 10, NOON, delivered=4)
    data.sale(pads, 3, NOON, delivered=0.5, unit=DOZEN, due="2027-02-03 09:00:00")
    data.sale(paste, 2500, NOON, unit=GRAM)
    data.sale(pads, 5, NOON, delivered=5)
    data.sale(pads, 5, NOON, delivered=6)
    data.sale(pads, 5, NOON, unit=False)
    data.sale(pads, 5, NOON, company_id=OTHER_COMPANY)
    for state in ("draft", "sent", "cancel"):
        data.sale(pads, 5, NOON, state=state)
    with connect_odoo() as erp:
        assert erp.open_orders(["pads", "paste"]) == [
            OpenOrder("pads", DAY, 6),
            OpenOrder("pads", date(2027, 2, 3), 30),
            OpenOrder("paste", DAY, 2.5),
        ]


def test_history_goes_by_the_due_date_in_the_users_time_zone(odoo, connect_odoo):
    odoo.data.time_zone = "Asia/Tokyo"
    product = odoo.data.product("A")
    odoo.data.sale(product, 1, "2027-01-09 14:59:59")
    odoo.data.sale(product, 2, "2027-01-09 15:00:00", delivered=2)
    odoo.data.sale(product, 3, "2026-06-01 00:00:00", due=NOON)
    odoo.data.sale(product, 4, NOON, due="2026-06-01 00:00:00")
    with connect_odoo() as erp:
        assert erp.sales_history(["A"], DAY) == [Sale("A", DAY, 2), Sale("A", DAY, 3)]


def test_a_draft_is_written_in_utc_and_in_the_products_unit(odoo, connect_odoo):
    odoo.data.time_zone = "America/Chicago"
    odoo.data.product("A")
    with connect_odoo() as erp:
        erp.create_draft(PlannedOrder("x/1", "A", 24, DAY))
        (order,) = erp.production_orders("x/")
    (row,) = odoo.data.productions
    assert (row["date_start"], row["product_uom_id"]) == ("2027-01-10 06:00:00", UNIT)
    assert (order.reference, order.quantity, order.day, order.is_draft) == ("x/1", 24, DAY, True)


def test_production_orders_match_the_prefix_literally(odoo, connect_odoo):
    data, archived = odoo.data, odoo.data.product("A", active=False)
    data.production(archived, 2, "a_b/1", NOON, DOZEN, state="progress")
    data.production(archived, 1, "axb/2", NOON)
    data.production(archived, 1, False, NOON)
    data.production(archived, 1, "a_b/3", NOON, state="cancel")
    data.production(archived, 1, "a_b/4", NOON, company_id=OTHER_COMPANY)
    with connect_odoo() as erp:
        (order,) = erp.production_orders("a_b/")
    assert (order.reference, order.code, order.quantity) == ("a_b/1", "A", 24)
    assert not order.is_draft


def test_an_order_confirmed_since_it_was_read_is_not_written(odoo, connect_odoo):
    row = odoo.data.production(odoo.data.product("A"), 5, "x/1", NOON)
    with connect_odoo() as erp:
        (order,) = erp.production_orders("x/")
        row["state"] = "confirmed"
        with pytest.raises(NoLongerDraft):
            erp.update_draft(order, PlannedOrder("x/1", "A", 9, DAY))
        with pytest.raises(NoLongerDraft):
            erp.cancel_draft(order)
    assert odoo.writes == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"secret": "wrong"}, "401: Invalid apikey. Check the API key"),
        ({"secret": "two\nlines"}, "characters that HTTP cannot send"),
        ({"database": "other"}, "404.*Check the database"),
        ({"company": "Gears"}, "no company 'Gears'"),
        ({"url": "no-scheme"}, "must start with http"),
    ],
)
def test_a_faulty_connection_is_explained(connect_odoo, changes, message):
    with pytest.raises(ErpError, match=message):
        connect_odoo(**changes)


def test_a_password_in_the_address_is_refused_unseen(odoo, connect_odoo):
    with pytest.raises(ErpError, match="no user, password") as failure:
        connect_odoo(url=odoo.url.replace("//", "//bot:hidden@"))
    assert "hidden" not in str(failure.value)
    assert odoo.calls == []


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((307, b"", {"Location": "/moved"}), "redirects to /moved"),
        ((200, b"<html>", {}), "did not answer with JSON"),
        ((200, b"[]", {}), "Is it Odoo"),
        ((502, b"<html>", {}), "with 502"),
    ],
)
def test_an_answer_that_is_not_odoos_ends_the_talk(odoo, connect_odoo, answer, message):
    odoo.fixed_answer = answer
    with pytest.raises(ErpError, match=message):
        connect_odoo()
    assert len(odoo.calls) == 1


def test_an_error_that_quotes_the_key_hides_it(odoo, connect_odoo):
    def refuse(*_):
        raise Refusal(403, "odoo.exceptions.AccessError", f"{API_KEY} may not")

    odoo.before = refuse
    with pytest.raises(ErpError, match=r"403: \*\*\* may not"):
        connect_odoo()


def test_a_server_that_never_answers_is_given_up(odoo, connect_odoo):
    given_up = Event()

    def stay_silent(*_):
        given_up.wait()
        raise HangUp

    odoo.before = stay_silent
    try:
        with pytest.raises(ErpError, match="did not answer in time"):
            connect_odoo(timeout_seconds=0.05)
    finally:
        given_up.set()
