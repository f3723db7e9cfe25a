"""Use the page as a planner does: by the words on it."""

import re
from pathlib import Path

from playwright.sync_api import Locator, Page, expect

from tests.end_to_end.client import Service
from tests.support.waiting import UNREACHED_SECONDS


def small_plant(first: str = "Bolt", second: str = "Nut", machine: str = "Press") -> dict:
    """It is proven at once, and its capacity binds in the first month."""
    return {
        "name": "Small plant",
        "currency": "EUR",
        "periods": ["2027-01", "2027-02", "2027-03"],
        "products": [
            {
                "id": name,
                "demand": {"distribution": "gamma", "mean": mean, "std": mean / 5},
                "holding_cost": 1,
                "backorder_cost": 10,
            }
            for name, mean in ((first, 300), (second, 200))
        ],
        "machines": [
            {
                "id": machine,
                "capacity_minutes": [480, 720, 720],
                "minutes_per_unit": {first: 1, second: 1},
                "default_changeover_minutes": 30,
                "changeover_cost_per_hour": 100,
            }
        ],
        "scenarios": {"count": 10},
        "options": {"time_limit_seconds": UNREACHED_SECONDS, "method": "decomposition"},
    }


class Planner:
    def __init__(self, page: Page, service: Service) -> None:
        self.page, self.service = page, service
        self.origin = f"http://127.0.0.1:{service.port}"

    def open(self, path: str = "/") -> None:
        """Takes a route of the page, or a job's path in the API."""
        self.page.goto(f"{self.origin}/#{path.removeprefix('/v1')}")

    def open_with_result(self, job: str, result: dict) -> None:
        """Shows a finished job as if this were its result."""
        self.page.route(f"{self.origin}{job}/result", lambda route: route.fulfill(json=result))
        self.open(job)

    def figure(self, label: str) -> Locator:
        return self.page.locator(".figures > div", has=self.page.get_by_text(label, exact=True))

    def chart_rows(self, card: str, caption: str) -> list[list[str]]:
        self.card(card).get_by_text("Show as a table").press("Enter")
        return self.rows(caption)

    def press(self, name: str) -> None:
        self.page.get_by_role("button", name=name, exact=True).click()

    def follow(self, name: str) -> None:
        self.page.get_by_role("link", name=name, exact=True).click()

    def field(self, label: str) -> Locator:
        return self.page.get_by_label(label, exact=True)

    def card(self, title: str) -> Locator:
        card = self.page.get_by_role("region", name=title, exact=True)
        expect(card).to_be_visible()
        return card

    def rows(self, caption: str) -> list[list[str]]:
        table = self.page.get_by_role("table", name=caption)
        expect(table).to_be_visible()
        return [row.split("\t") for row in table.locator("tbody tr").all_inner_texts()]

    def wait_for_charts(self, count: int) -> None:
        expect(self.page.locator("[role=img]:has(.trace)")).to_have_count(count)

    def download(self, button: str, directory: Path) -> Path:
        with self.page.expect_download() as started:
            self.press(button)
        path = directory / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def shown_job(self, part: str = "") -> dict:
        """What the API says about the job on the page."""
        job = re.findall(r"#(/jobs/[0-9a-f-]+)", self.page.url)[0]
        return self.service.request("GET", f"/v1{job}{part}").json()
