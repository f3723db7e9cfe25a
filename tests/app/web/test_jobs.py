from playwright.sync_api import expect

from tests.app.web.planner import small_plant
from tests.support.plants import slow_plant

# Button, settings that keep it short, and the number of charts.
ANALYSES = [
    ("Run the simulation", {"Futures to play": "20"}, 2),
    ("Run the sensitivity analysis", {}, 1),
    ("Run the value analysis", {}, 2),
    ("Run the gap analysis", {"Batches": "2", "Scenarios in each": "5"}, 1),
    ("Run the scenario analysis", {}, 1),
]


def test_each_analysis_shows_its_summary_and_charts(planner, small_plan):
    planner.open(small_plan)
    for button, settings, charts in ANALYSES:
        planner.follow("Analyses")
        planner.field("Scenario counts to try").select_option(label="Up to 20")
        for label, value in settings.items():
            planner.field(label).fill(value)
        planner.press(button)
        result = planner.card("Result")
        expect(result).to_contain_text(planner.shown_job("/result")["summary"])
        planner.wait_for_charts(charts)
        assert not any(word in result.inner_text() for word in ("NaN", "undefined"))
        planner.follow("Back to the plan")


def test_an_analysis_shows_progress_and_is_canceled(planner, small_plan, held_solvers):
    planner.open(f"{small_plan}/analyze")
    planner.field("Batches").fill("60")
    planner.field("Scenarios in each").fill("20000")
    planner.press("Run the gap analysis")
    expect(planner.card("Working")).to_contain_text("steps done")
    planner.press("Cancel")
    expect(planner.page.locator("main")).to_contain_text("stopped before it had a result")
    assert planner.shown_job()["status"] == "canceled"


def test_a_running_plan_shows_its_own_cost_above_the_papers(planner, service):
    planner.open(service.submit(slow_plant()))
    solving = planner.card("Solving")
    expect(solving.locator("dt").first).to_have_text("Cost of the plan so far")
    expect(solving.locator("h3")).to_have_text("If lots could have any size")
    planner.wait_for_charts(1)
    planner.press("Stop and keep the best plan")
    expect(planner.page.locator("main header")).to_contain_text("Stopped early")


def test_past_jobs_are_paged_and_deleted(planner, service, held_solvers):
    page = planner.page
    jobs = [service.submit(small_plant() | {"name": f"Run {n}"}) for n in range(11)]
    for job in reversed(jobs):
        service.request("POST", f"{job}/cancel")
    planner.open("/jobs")
    assert [row[0] for row in planner.rows("page 1")] == [f"Run {n}" for n in range(10, 0, -1)]
    planner.press("Older")
    assert planner.rows("page 2")[0][0] == "Run 0"

    page.once("dialog", lambda dialog: dialog.dismiss())
    planner.press("Delete Run 0")
    assert service.request("GET", jobs[0]).status_code == 200
    page.once("dialog", lambda dialog: dialog.accept())
    planner.press("Delete Run 0")
    expect(page.get_by_role("link", name="Run 0")).to_have_count(0)
    assert service.request("GET", jobs[0]).status_code == 404
