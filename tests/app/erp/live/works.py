"""A plant in a real ERP, with codes and a prefix of its own, so that many can share a database."""

import json
import uuid
from datetime import date, timedelta

from tests.support.waiting import PATIENCE_SECONDS

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DAY_SHIFT = {"shifts": [{"days": WEEKDAYS, "start": "06:00", "end": "14:00"}]}


def week_of(day: date) -> str:
    return f"{day:%G-W%V}"


def weeks_from(day: date, count: int) -> list[str]:
    return [week_of(day + timedelta(weeks=k)) for k in range(count)]


def coming_monday() -> date:
    """ERPs cannot plan deliveries in the past, so the tests' days lie ahead."""
    return date.today() + timedelta(days=14 - date.today().weekday())


class Works:
    def __init__(self, clerk, lotwise, directory) -> None:
        self.clerk, self._lotwise = clerk, lotwise
        self.prefix = uuid.uuid4().hex[:6]
        self._directory = directory / self.prefix
        self._directory.mkdir()

    def code(self, name: str) -> str:
        return f"{name}-{self.prefix}"

    def path(self, name: str):
        return self._directory / name

    def read(self, name: str):
        return json.loads(self.path(name).read_text())

    def describe(self, plant: dict) -> None:
        self.path("plant.json").write_text(json.dumps(plant))

    def erp(self, *arguments):
        return self._lotwise("erp", *arguments, *self.clerk.flags, "--timeout", PATIENCE_SECONDS)

    def attempt(self, start: object):
        flags = "--start", start, "--prefix", self.prefix, "--apply", "--threads", 1
        files = "-o", self.path("plan.json"), "--save-request", self.path("request.json")
        return self.erp("run", self.path("plant.json"), *flags, *files)

    def run(self, start: object) -> dict:
        return self._report(self.attempt(start))

    def pull_and_solve(self, start: object) -> None:
        request, plan = self.path("request.json"), self.path("plan.json")
        pulled = self.erp("pull", self.path("plant.json"), "--start", start, "-o", request)
        assert pulled.exit_code == 0, pulled.stderr
        assert self._lotwise("solve", request, "-o", plan).exit_code == 0

    def push(self) -> dict:
        return self._report(
            self.erp("push", self.path("plan.json"), "--prefix", self.prefix, "--apply")
        )

    def orders(self, *states: str) -> list:
        orders = self.clerk.orders(f"{self.prefix}/")
        return [order for order in orders if not states or order.state in states]

    @staticmethod
    def _report(outcome) -> dict:
        assert outcome.exit_code == 0, outcome.stderr
        return json.loads(outcome.stdout)
