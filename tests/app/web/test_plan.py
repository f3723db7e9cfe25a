import csv

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from benchmarks.generated import generated_plant
from tests.app.web.planner import small_plant


def test_a_linked_plan_shows_its_figures_and_downloads(planner, small_plan, tmp_path):
    page = planner.page
    planner.open(small_plan)
    result = planner.shown_job("/result")
    assert [row[1:3] for row in planner.rows("Production orders")] == [
        [order["product"], f"{order['quantity']:.0f}"] for order in result["production_orders"]
    ]
    expect(page.locator(".figures > div").first).to_contain_text(
        f"Cost of this plan{result['outlook']['cost']:,.0f} EUR"
    )
    worth = result["kpis"]["load"][0]["extra_hour_worth"]
    tightest = planner.rows("Bottleneck periods")[0]
    assert (tightest[1], tightest[-1]) == ("2027-01", f"{worth:,.0f}\xa0EUR")
    planner.wait_for_charts(4)
    load = planner.chart_rows("Load against capacity", "Load of Press")
    assert [row[-1] for row in load] == ["8", "12", "12"]

    assert len(load_workbook(planner.download("Download", tmp_path)).sheetnames) > 1
    planner.field("File to download").select_option(label="The input (Excel)")
    assert "Products" in load_workbook(planner.download("Download", tmp_path)).sheetnames
    planner.field("File to download").select_option(label="All orders (CSV)")
    lines = planner.download("Download", tmp_path).read_text("utf-8-sig").splitlines()
    assert len(list(csv.DictReader(lines))) == len(result["outlook"]["orders"])

    page.emulate_media(media="print")
    expect(page.get_by_role("button")).to_have_count(0)
    expect(page.get_by_role("table", name="Production orders")).to_be_visible()


def test_changed_values_are_solved_and_compared(planner, small_plan):
    page = planner.page
    planner.open(small_plan)
    planner.follow("Change a value")
    planner.field("When").select_option("2027-01")
    expect(page.get_by_role("status")).to_have_text("Now: 8 hours a period")
    planner.field("Value (hours a period)").fill("20")
    planner.press("Add another change")
    planner.field("What").last.select_option(label="Mean demand")
    planner.field("For").last.select_option("Nut")
    planner.field("How").last.select_option(label="Change by")
    planner.field("Value (%, negative for less)").fill("-50")
    planner.press("Add another change")
    planner.field("What").last.select_option(label="Overtime limit")
    planner.field("Value (% of regular units)").fill("10")
    planner.press("Solve again")
    expect(page.get_by_role("alert")).to_contain_text("Bolt, overtime cost")
    page.get_by_role("button", name="Remove").last.click()
    planner.press("Add another change")
    planner.field("What").last.select_option(label="Opening stock")
    planner.field("For").last.select_option("Nut")
    planner.field("Value (units)").fill("5000")
    planner.press("Solve again")

    planner.card("Changes from the previous plan")
    request, cost = planner.shown_job("/request"), planner.shown_job("/result")["outlook"]["cost"]
    assert request["machines"][0]["capacity_minutes"] == [1200, 720, 720]
    assert [product["demand"]["std"] for product in request["products"]] == [60, [20, 20, 20]]
    planner.follow("Compare")
    assert planner.rows("Key figures of both plans")[0][2] == f"{cost:,.0f}"
    expect(planner.card("Side by side")).to_contain_text("95 % intervals of the cost")
    assert "Nut" in [row[0] for row in planner.rows("Quantities that differ")]
    planner.press("Price both schedules")
    expect(planner.card("Result")).to_contain_text("The second is cheaper in")
    expect(planner.card("Result")).to_contain_text("as if demand were known in advance")
    planner.wait_for_charts(1)


def test_a_change_in_demand_reaches_resampled_history(planner, service):
    plant = small_plant() | {"scenarios": {"count": 5, "history": {"Bolt": [100, 200]}}}
    planner.open(service.submit(plant))
    planner.follow("Change a value")
    planner.field("What").select_option(label="Mean demand")
    planner.field("When").select_option("2027-02")
    planner.field("How").select_option(label="Change by")
    planner.field("Value (%, negative for less)").fill("50")
    planner.press("Solve again")
    expect(planner.page.get_by_role("alert")).to_contain_text("Bolt is drawn from past values")
    planner.field("When").select_option(label="All periods")
    planner.press("Solve again")
    planner.card("Make now")
    history = planner.shown_job("/request")["scenarios"]["history"]
    assert history["Bolt"] == pytest.approx([150, 300])


def test_replanning_takes_actual_stock_setups_and_a_freeze(planner, small_plan):
    planner.open(small_plan)
    planner.follow("Re-plan")
    planner.field("Stock of Bolt").fill("900")
    planner.field("Backlog of Bolt").fill("0")
    planner.field("Press").select_option("Nut")
    planner.field("Periods to keep in their planned order").fill("1")
    planner.field("After the last period").select_option(label="The plant goes on")
    planner.press("Make the new plan")

    planner.card("Changes from the previous plan").get_by_text("Show the quantities").click()
    assert ["Bolt", "2027-02"] in [row[:2] for row in planner.rows("Quantities that differ")]
    request = planner.shown_job("/request")
    assert request["periods"] == ["2027-02", "2027-03", "2027-04"]
    assert request["products"][0]["initial_inventory"] == 900
    assert request["machines"][0]["pinned_sequences"]["2027-02"][0] == "Nut"
    assert request["options"]["horizon_end"] == "continue"


def test_markup_in_names_stays_text(planner, service):
    link, image, machine = '<a href="/x">A</a>', "<img src=x>&amp;%{y}", "<b>M</b>"
    job = service.submit(small_plant(link, image, machine) | {"name": image, "currency": "<i>$"})
    planner.open(job)
    planner.wait_for_charts(4)
    expect(planner.page.get_by_role("heading", level=1)).to_have_text(image)
    schedule = planner.card("Schedule")
    expect(schedule.locator(".ytick")).to_have_text(machine)
    assert set(schedule.locator(".bartext").all_text_contents()) == {link, image}
    schedule.locator(".point").first.hover(force=True)
    expect(schedule.locator(".hovertext")).to_contain_text(f"{machine}, 2027-01")
    expect(planner.card("Costs").locator(".xtitle")).to_have_text("<i>$")
    expect(planner.page.locator("main img, main i, svg a")).to_have_count(0)


def test_fifty_products_fit_a_tablet(planner, service):
    # With no time to improve it, the plan is the first schedule on any machine.
    plant = generated_plant(50, 5, 13, 5) | {"options": {"time_limit_seconds": 0.001}}
    planner.page.set_viewport_size({"width": 820, "height": 1180})
    planner.open(service.submit(plant))
    planner.wait_for_charts(4)
    assert planner.page.evaluate("document.documentElement.scrollWidth") <= 820
    planner.field("To").select_option(label="week 13")
    expect(planner.card("Schedule").locator("figcaption")).to_contain_text("week 1 to week 13")
    planner.field("Orders of").select_option("M3")
    assert {row[0] for row in planner.rows("Production orders")} == {"M3"}


def test_a_dead_link_leads_to_the_list(planner):
    planner.open("/jobs/gone")
    expect(planner.page.get_by_role("heading", level=1)).to_have_text("This page cannot be shown")
    planner.follow("See past jobs")
    expect(planner.page.get_by_role("heading", level=1)).to_have_text("Past jobs")
