import json
import re

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.app.web.planner import small_plant

PLANT_FILES = re.compile("Drop your workbook")


def upload(planner, label, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    planner.page.get_by_label(label).set_input_files(file)


def test_an_example_is_solved_by_keyboard_and_stopped_early(planner):
    page = planner.page
    planner.open()
    page.get_by_role("button", name="Paint plant").press("Enter")
    expect(page.get_by_role("heading", name="Check the plant")).to_be_focused()
    expect(planner.card("Check the plant")).to_contain_text("12 products, 3 machines and 8 periods")
    for _ in range(5):
        page.keyboard.press("Tab")
    expect(planner.field("Time limit")).to_be_focused()
    page.keyboard.press("End")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")

    expect(planner.card("Solving")).to_contain_text("There is a plan")
    expect(planner.card("Solving")).to_contain_text("Cost of the plan so far")
    # Its products come in batches, so the paper's gap says nothing.
    expect(page.get_by_text("At most left to gain")).to_be_hidden()
    page.get_by_role("button", name="Stop and keep the best plan").press("Enter")
    expect(planner.card("Make now")).to_contain_text("2027-W09 (1 Mar 2027 to 7 Mar 2027)")
    expect(page.get_by_role("heading", level=1)).to_be_focused()
    expect(page.locator("main header")).to_contain_text("Stopped early")
    assert planner.shown_job()["time_limit_seconds"] == 900


def test_the_template_is_refused_with_its_faulty_cells_and_read_once_corrected(planner, tmp_path):
    planner.open()
    template = planner.download("Download the template", tmp_path)
    workbook = load_workbook(template)
    heading = next(
        cell
        for row in workbook["Products"].iter_rows()
        for cell in row
        if str(cell.value).lower().replace("_", " ").startswith("holding cost")
    )
    faulty = [heading.offset(row=1), heading.offset(row=2)]
    for cell in faulty:
        cell.value = "cheap"
    workbook.save(tmp_path / "faulty.xlsx")

    planner.page.get_by_label(PLANT_FILES).set_input_files(tmp_path / "faulty.xlsx")
    for cell in faulty:
        expect(planner.page.get_by_role("alert")).to_contain_text(
            f"Sheet Products, cell {cell.coordinate}"
        )
    planner.page.get_by_text("Numbers and dates in my files").click()
    with planner.page.expect_response("**/v1/convert?decimal=comma"):
        planner.field("Decimal mark").select_option(label="Comma: 1.234,5")
    expect(planner.page.get_by_role("alert")).to_contain_text("Sheet Products")
    planner.page.get_by_label(PLANT_FILES).set_input_files(template)
    expect(planner.card("Check the plant")).to_contain_text("Read from lotwise-template.xlsx")
    expect(planner.page.get_by_role("alert")).to_have_count(0)


def test_a_plant_with_a_work_limit_is_offered_no_time_limit(planner, tmp_path):
    path = tmp_path / "plant.json"
    path.write_text(json.dumps(small_plant() | {"options": {"work_limit": 3}}))
    planner.open()
    planner.page.locator("input[type=file]").first.set_input_files(path)

    expect(planner.field("Time limit").locator("option")).to_have_text(
        ["None: the plant asks for 3 units of work"]
    )


def test_a_dropped_plant_takes_its_demand_from_a_history_with_its_own_headings(planner):
    page, plant = planner.page, small_plant()
    planner.open()
    dropped = page.evaluate_handle(
        """(text) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([text], "plant.json"));
          return transfer;
        }""",
        json.dumps(plant),
    )
    page.locator(".drop").dispatch_event("drop", {"dataTransfer": dropped})
    expect(planner.card("Check the plant")).to_contain_text("exceeds the capacity")

    lines = [
        f"{product},{year}-{month:02}-01,{units + month * 7 % 5},{month}"
        for year in (2025, 2026)
        for month in range(1, 13)
        for product, units in (("Bolt", 100), ("Washer", 10))
    ]
    page.get_by_text("Take demand from a sales history").click()
    upload(planner, "Drop order lines", "sales.csv", "\n".join(["Thing,Sent,Boxes,Run", *lines]))
    expect(page.get_by_role("alert")).to_contain_text("to correct")
    for label, heading in (("Product", "Thing"), ("Date", "Sent"), ("Quantity", "Boxes")):
        planner.field(f"{label} column").fill(heading)
    planner.press("Read again")
    assert [row[0].strip() for row in planner.rows("Proposed demand")] == ["Bolt"]
    expect(planner.card("Check the plant")).to_contain_text("left out: Washer")
    planner.wait_for_charts(1)
    planner.press("Use this demand")
    expect(page.get_by_role("status")).to_contain_text("demand of 1 product now comes from")
    planner.field("After the last period").select_option(label="The plant goes on")
    planner.press("Make the plan")

    planner.card("Make now")
    request = planner.shown_job("/request")
    assert request["products"][1]["demand"] == plant["products"][1]["demand"]
    assert "correlation" in request["scenarios"]
    assert request["options"]["horizon_end"] == "continue"
    assert 95 < planner.shown_job("/result")["stock"][0]["demand"]["mean"] < 110
