import pytest
from playwright.sync_api import expect

from tests.app.plans import tank_plan, tank_request
from tests.app.web.planner import small_plant
from tests.compatibility.releases import RELEASES


@pytest.fixture
def result(service, small_plan):
    return service.request("GET", f"{small_plan}/result").json()


def test_every_section_shows_the_same_plan(planner, small_plan):
    page = planner.page
    planner.open_with_result(small_plan, tank_plan().model_dump(mode="json"))
    expect(planner.figure("Cost of this plan")).to_contain_text("110 EURexact")
    expect(planner.figure("Capacity used")).to_contain_text("25 %")
    assert [row[1:3] for row in planner.rows("Production orders")] == [["Paint", "100"]]
    lots = planner.chart_rows("Schedule", "Lots and changeovers")
    assert [row[-2:] for row in lots] == [["100", "firm"], ["0", "as forecast"]]
    stock = planner.chart_rows("Stock and backlog", "Stock and backlog of Paint")
    assert [row[3] for row in stock] == ["70", "40"]
    load = planner.chart_rows("Load against capacity", "Load of Mixer")
    assert [row[1] for row in load] == ["1.7", "0"]
    assert ["Holding stock", "110"] in planner.chart_rows("Costs", "Parts of the cost")

    paper = planner.card("If lots could have any size")
    expect(paper).to_contain_text("Cost in that case0 EUR")
    expect(paper).not_to_contain_text("could save")
    assert page.locator("h2").all_inner_texts()[:3] == ["Shortages", "Make now", "Schedule"]
    page.get_by_text("2 products").click()
    expect(page.get_by_text("A, B")).to_be_visible()


def test_an_uncertain_plan_says_what_it_assumes(planner, small_plan, result):
    page, outlook = planner.page, result["outlook"]
    planner.open(small_plan)
    interval = f"95 % interval: {outlook['low']:,.0f} to {outlook['high']:,.0f}"
    expect(planner.figure("Cost of this plan")).to_contain_text(interval)
    expect(page.get_by_text("This assumes that the schedule is kept")).to_be_visible()
    expect(page.locator("main header")).not_to_contain_text("Proven")
    paper = planner.card("If demand were known in advance")
    expect(paper).to_contain_text(f"{result['expected_cost']:,.0f} EUR")
    expect(paper).to_contain_text("proven best")

    page.get_by_text("Later orders, not firm yet (2027-02 to 2027-03)").click()
    assert [row[:4] for row in planner.rows("Later orders") if row[3] != "set up only"] == [
        [order["period"], "Press", order["product"], f"{order['quantity']:.0f}"]
        for order in outlook["orders"]
        if order["period"] != "2027-01" and order["quantity"]
    ]
    marks = planner.card("Schedule").locator(".annotation-text")
    expect(marks).to_have_text(["Firm", "Later: as forecast"])
    planner.field("From").select_option(label="2027-02")
    expect(marks).to_have_text(["Later: as forecast"])


def test_shortages_give_their_reasons_as_text(planner, small_plan, result):
    late = {"product": "Nut", "quantity": 12.5, "chance": 0.4, "reason": "of_a_later_release"}
    result["outlook"]["shortages"] = [
        late | {"periods": periods, "message": "<i>Add</i> hours."}
        for periods in [["2027-01", "2027-02"], ["2027-01", "2027-03"]] * 3
    ]
    planner.open_with_result(small_plan, result)
    assert planner.rows("Dearest shortages")[:2] == [
        ["Nut", when, "12.5", "40\xa0%", "<i>Add</i> hours."]
        for when in ("2027-01 to 2027-02", "2027-01, 2027-03")
    ]
    planner.card("Shortages").get_by_text("1 more").click()
    assert len(planner.rows("Other shortages")) == 1


def test_a_changeover_with_no_order_and_no_minutes_is_marked(planner, small_plan, result):
    empty = next(order for order in result["outlook"]["orders"] if order["position"] == 2)
    empty |= {"quantity": 0, "changeover_minutes": 0, "end_minute": empty["start_minute"]}
    planner.open_with_result(small_plan, result)
    schedule = planner.card("Schedule")
    schedule.locator(".scatterlayer .point").first.hover(force=True)
    expect(schedule.locator(".hovertext")).to_contain_text(f"Set up for {empty['product']}")


@pytest.mark.parametrize(
    ("status", "bound", "claim"),
    [
        ("optimal", 109.99, "Proven best plan"),
        ("feasible", 90, "Best plan found; a better one could save at most 20.00 EUR"),
        ("feasible", 80, "Best plan found ·"),
        ("feasible", None, "Best plan found ·"),
    ],
)
def test_a_plan_of_batches_claims_only_what_is_proven(planner, small_plan, status, bound, claim):
    plan = tank_plan().model_dump(mode="json") | {"status": status}
    plan["outlook"]["lower_bound"] = bound
    planner.open_with_result(small_plan, plan)
    expect(planner.page.locator("main header")).to_contain_text(claim)


def test_a_result_of_an_earlier_release_is_shown_under_its_label(planner, small_plan):
    stored = RELEASES[0].answers[f"{RELEASES[0].plan}/result"]
    planner.open_with_result(small_plan, stored)
    cost = planner.figure("Cost, if demand were known in advance")
    expect(cost).to_contain_text(f"{stored['expected_cost']:,.0f} EUR")
    planner.wait_for_charts(4)
    assert len(planner.rows("Production orders")) == len(stored["production_orders"])
    expect(planner.field("File to download")).not_to_contain_text("All orders")
    assert not any(word in planner.page.inner_text("main") for word in ("NaN", "undefined"))


def test_a_plan_with_no_outlook_is_never_set_beside_an_outlook(
    planner, service, result, small_plan
):
    plant = small_plant() | {"name": "Paper alone"}
    plant["options"]["outlook"] = False
    job = service.submit(plant)
    paper_cost = f"{service.final_result(job)['expected_cost']:,.0f}"
    planner.open(f"{small_plan}/compare?with={job.rpartition('/')[2]}")
    assert planner.rows("Key figures of both plans")[0][1:3] == [paper_cost, paper_cost]
    expect(planner.card("Side by side")).to_contain_text("both, if demand were known in advance")

    service.final_result(service.submit(small_plant() | {"name": "With outlook"}))
    planner.open("/jobs")
    rows = planner.page.get_by_role("row")
    expect(rows.filter(has_text="With outlook")).to_contain_text(
        f"{result['outlook']['cost']:,.0f}"
    )
    expect(rows.filter(has_text="Paper alone")).to_contain_text(f"{paper_cost}if demand were known")


def test_plans_with_different_ends_are_not_like_for_like(planner, small_plan):
    planner.open(f"{small_plan}/change")
    planner.field("Value (hours a period)").fill("12")
    planner.field("After the last period").select_option(label="The plant goes on")
    planner.press("Solve again")
    planner.card("Make now")
    assert planner.shown_job("/request")["options"]["horizon_end"] == "continue"
    planner.follow("Compare")
    expect(planner.page.locator(".warning")).to_contain_text("not like for like")


def test_replanning_proposes_fractions_of_a_measured_product(planner, service):
    request = tank_request(demand=0.4, lot_multiple=0, initial_inventory=0.5)
    job = service.submit(request.model_dump(mode="json", exclude_unset=True))
    service.final_result(job)
    planner.open(f"{job}/replan")
    expect(planner.field("Stock of Paint")).to_have_value("0.1")
