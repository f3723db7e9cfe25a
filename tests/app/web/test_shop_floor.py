import pytest
from playwright.sync_api import expect

from tests.app.plans import night_shift_request, scrap_plan
from tests.app.web.planner import small_plant
from tests.conftest import PATIENCE_MILLISECONDS

# The bars of a trace, as the days of January 2027 on which each starts, and its hours.
BARS = """({ data }, trace) => data[trace].base.map((start, bar) =>
    [Math.floor(start - Date.UTC(2026, 11, 31) / 864e5), +(data[trace].x[bar] * 24).toFixed(3)])"""


@pytest.fixture
def browser_page(browser):
    """Far from the plant, whose own times must be shown."""
    with browser.new_context(timezone_id="America/Los_Angeles") as context:
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        yield context.new_page()


@pytest.fixture(scope="module")
def night_plan(service):
    job = service.submit(night_shift_request().model_dump(mode="json", exclude_unset=True))
    service.final_result(job)
    return job


def test_orders_are_shown_when_they_run(planner, night_plan):
    planner.open(night_plan)
    orders = planner.card("Make now")
    expect(orders).to_contain_text("Europe/Berlin")
    assert [cell.splitlines() for cell in orders.locator("td").all_inner_texts()[2:7]] == [
        ["1,980", "1,782 good", "usable in 2027-W02"],
        ["1 h 00 min", "Mon 4 Jan 22:00"],
        ["Mon 4 Jan 23:00"],
        ["Sat 9 Jan 06:40"],
        [f"{day} Jan 06:00 to 06:40" for day in ("Tue 5", "Fri 8", "Sat 9")],
    ]

    planner.wait_for_charts(4)
    plot = planner.card("Schedule").locator("[role=img]")
    assert [day for day, _ in plot.evaluate(BARS, 0)] == [4, 5, 7, 8, 11, 12, 13, 14, 15]
    assert plot.evaluate(BARS, 1) == [[4, 7.667], [5, 8], [7, 8.667], [8, 8.667]]
    assert plot.evaluate(BARS, 2) == [[4, 1]]
    stock = planner.chart_rows("Stock and backlog", "Stock and backlog of Jam")
    assert [row[2:4] for row in stock] == [["1,980", "0"], ["0", "1,782"]]


def test_scrap_is_shown_only_where_there_is_some(planner, small_plan, night_plan):
    planner.open_with_result(small_plan, scrap_plan().model_dump(mode="json"))
    assert ["Scrapped for age", "80.00"] in planner.chart_rows("Costs", "Parts of the cost")
    expect(planner.card("Stock and backlog")).to_contain_text("shelf life is over")
    planner.open(night_plan)
    expect(planner.card("Make now")).to_contain_text("Jam")
    assert len(planner.chart_rows("Costs", "Parts of the cost")) == 5


def test_a_replan_starts_within_a_period_and_keeps_what_is_on_its_way(planner, night_plan):
    planner.open(f"{night_plan}/replan")
    expect(planner.field("Stock of Jam")).to_have_value("0")
    expect(planner.field("Kettle")).to_have_count(0)
    planner.field("Plan from (optional, Europe/Berlin time)").fill("2027-01-12T14:00")
    planner.press("Make the new plan")
    planner.card("Changes from the previous plan")
    request = planner.shown_job("/request")
    assert request["starts_at"] == "2027-01-12T14:00"
    assert request["products"][0]["receipts"] == [1782, 0]


def test_changes_leave_calendars_and_distributions_whole(planner, service):
    plant = small_plant()
    press, shift = plant["machines"][0], {"days": ["mon"], "start": "06:00", "end": "09:00"}
    del press["capacity_minutes"]
    press["calendar"] = {"shifts": [shift]}
    press["downtime_share"] = {"distribution": "uniform", "low": 0.1, "high": 0.2}
    planner.open(service.submit(plant))
    planner.follow("Change a value")
    expect(planner.field("What")).not_to_contain_text("Capacity")
    planner.field("What").select_option(label="Downtime")
    expect(planner.page.get_by_role("status")).to_contain_text("drawn at random for Press")
    planner.field("When").select_option("2027-02")
    planner.field("Value (% of capacity)").fill("50")
    planner.press("Solve again")
    expect(planner.page.get_by_role("alert")).to_contain_text("Make this change for all periods")
    planner.field("How").select_option(label="Change by")
    planner.field("Value (%, negative for less)").fill("100")
    planner.press("Solve again")
    planner.card("Make now")
    press["downtime_share"] |= {"low": [0.1, 0.2, 0.1], "high": [0.2, 0.4, 0.2]}
    assert planner.shown_job("/request")["machines"] == [press]
