import json

import pytest
from playwright.sync_api import expect

from tests.app.plans import mix_and_fill_plan, mix_and_fill_request

# By the name of a trace, the start and the length of each bar.
BARS = """({ data }, name) => data.filter((trace) => trace.base && trace.name == name)
    .flatMap(({ base, x }) => base.map((start, bar) => [start, x[bar]]))"""


def plant():
    return mix_and_fill_request().model_dump(mode="json", exclude_unset=True)


@pytest.fixture(scope="module")
def filling_plan(service):
    job = service.submit(plant())
    service.final_result(job)
    return job


def test_a_plan_shows_purchases_waits_and_what_is_used(planner, filling_plan):
    planner.open(filling_plan)
    assert planner.rows("Purchases") == [
        ["Jar", "200", "1 Jan 2027 (2027-01)", "1 Feb 2027 (2027-02)", "100", "firm"],
        ["Jar", "200", "1 Feb 2027 (2027-02)", "1 Mar 2027 (2027-03)", "100", "as forecast"],
    ]
    expect(planner.card("Make now")).to_contain_text("100 Sauce from Mixer")
    expect(planner.card("Make now")).to_contain_text("idle for 1 h 40 min")

    planner.wait_for_charts(4)
    plot = planner.card("Schedule").locator("[role=img]")
    assert plot.evaluate(BARS, "Waiting for a component") == [[t - 0.5, 0.25] for t in range(3)]
    assert [-0.25, 0.5] in plot.evaluate(BARS, None)

    choice = planner.field("Product, least punctual first")
    expect(choice.locator("option").last).to_have_text("Jar (component)")
    choice.select_option("Jar")
    first, *_ = planner.chart_rows("Stock and backlog", "Stock of Jar")
    assert first == ["2027-01", "200", "0", "200", "0", "0 to 0"]


def test_with_shifts_the_changeover_comes_at_once_and_then_the_wait(planner, service):
    """The mixer is done at 07:40. The filler is set up from 06:00 to 06:30."""
    shifted = plant()
    for machine in shifted["machines"]:
        del machine["capacity_minutes"]
        machine["calendar"] = {"shifts": [{"days": ["mon"], "start": "06:00", "end": "14:00"}]}
    shifted["machines"][1] |= {"keeps_setup": False, "start_minutes": {"Jarred": 30}}
    planner.open(service.submit(shifted))
    planner.card("Make now")
    planner.wait_for_charts(4)
    plot = planner.card("Schedule").locator("[role=img]")
    firsts = (plot.evaluate(BARS, name)[0] for name in ("Changeover", "Waiting for a component"))
    minutes = [[round(start % 1 * 1440), round(days * 1440)] for start, days in firsts]
    assert minutes == [[360, 30], [390, 70]]


def test_a_shortage_names_its_component(planner, filling_plan):
    planner.open_with_result(filling_plan, mix_and_fill_plan(jars=150).model_dump(mode="json"))
    assert planner.rows("Dearest shortages")[0][:4] == ["Jarred", "2027-01", "50", "Jar"]


def test_the_review_shows_the_bills(planner, tmp_path):
    (file := tmp_path / "plant.json").write_text(json.dumps(plant()))
    planner.open()
    planner.page.locator("input[type=file]").set_input_files(file)
    planner.card("Check the plant").get_by_text("Show the products").click()
    *_, jar = planner.rows("Products as read")
    bill = planner.card("Check the plant").locator("td").nth(2)
    assert bill.inner_text().splitlines() == ["0.5 Sauce", "1 Jar"]
    assert (jar[1], jar[-1]) == ("none: it is bought", "not sold")


def test_a_replan_counts_what_was_used_and_keeps_the_bills(planner, filling_plan):
    planner.open(f"{filling_plan}/replan")
    for component in ("Sauce", "Jar"):
        expect(planner.field(f"Stock of {component}")).to_have_value("0")
        expect(planner.field(f"Backlog of {component}")).to_have_count(0)
    planner.press("Make the new plan")
    planner.card("Changes from the previous plan")
    jarred, _, jar = planner.shown_job("/request")["products"]
    assert (jarred["components"], jar["receipts"]) == ({"Sauce": 0.5, "Jar": 1}, [200, 0, 0])


def test_a_change_for_all_products_gives_components_no_demand(planner, filling_plan):
    planner.open(f"{filling_plan}/change")
    planner.field("What").select_option(label="Mean demand")
    expect(planner.field("For").locator("option")).to_have_text(
        ["All products that are sold", "Jarred"]
    )
    planner.field("Value (units a period)").fill("150")
    planner.press("Solve again")
    planner.card("What to buy")
    jarred, *parts = plant()["products"]
    assert planner.shown_job("/request")["products"] == [jarred | {"demand": [150] * 3}, *parts]
