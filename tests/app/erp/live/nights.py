"""Night after night of `lotwise erp run`, with a day's work between them.

The checks go by books of their own, and take from Lotwise only its report and its orders.
"""

import os
import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate, cycle

from tests.app.erp.live.works import DAY_SHIFT, Works, coming_monday, weeks_from

NIGHTS = int(os.environ.get("TEST_NIGHTS", 5))
SEED = int(os.environ.get("TEST_SEED", 1))
WEEKS, SHIFT_MINUTES, SUPPLIER_DAYS = 3, 480, 4
BILLS = {"BRAKE": {"PAD": 2}, "DISC": {"STEEL": 1.5}, "PAD": {"STEEL": 0.25}}
KITS = {"SET": {"DISC": 2, "BRAKE": 1}}
STEPS = {"BRAKE": 10, "DISC": 1, "PAD": 1, "STEEL": 50}
LINE_MINUTES = {"BRAKE": 6, "DISC": 4}
EVENTS = {"confirmed", "changed", "finished", "shipped", "sale canceled", "bought", "withdrawn"}
NOISE = 1e-6


@dataclass
class Promise:
    """A sale or a purchase that is still open."""

    id: int
    day: date
    goods: dict[str, float]


def run_nights(works: Works, count: int = NIGHTS) -> Counter:
    factory = Factory(works)
    for _ in range(count):
        factory.take_orders()
        factory.plan_and_check()
        factory.work()
    assert EVENTS | {"shortage"} <= factory.events.keys()
    return factory.events


class Factory:
    def __init__(self, works: Works) -> None:
        self.works, self.clerk, self.draw = works, works.clerk, random.Random(SEED)
        # A Thursday, so that even a short run sees a week roll over.
        self.today = self.first_day = coming_monday() + timedelta(days=3)
        self.names = {works.code(name): name for name in STEPS}
        self.stock = Counter({"BRAKE": 20, "DISC": 60, "PAD": 150, "STEEL": 100})
        self.sales: list[Promise] = []
        self.purchases: list[Promise] = []
        self.events: Counter = Counter()
        self.report: dict = {}
        # In turn and not by lot, so that a short run has them all. This week's drafts come second.
        self.fates = [
            cycle(["", "change", "", "confirm", "", "", "cancel", "", "confirm and cancel"]),
            cycle(["confirm", "change and confirm", "", "confirm", "change", "confirm", "cancel"]),
        ]
        self.is_quick = cycle([True, False, True, False, False])
        self._set_up()

    def _set_up(self) -> None:
        clerk, code = self.clerk, self.works.code
        for name in STEPS:
            clerk.add_product(code(name), by_weight=name == "STEEL")
            clerk.add_stock(code(name), self.stock[name])
        clerk.add_supplier(code("STEEL"), SUPPLIER_DAYS)
        for add, recipes in ((clerk.add_bill, BILLS), (clerk.add_kit, KITS)):
            for name, parts in recipes.items():
                add(code(name), {code(part): units for part, units in parts.items()})
        products = {
            "BRAKE": {"holding_cost": 2, "backorder_cost": 90, "lot_multiple": STEPS["BRAKE"]},
            "DISC": {"holding_cost": 1, "backorder_cost": 60},
            "PAD": {"holding_cost": 0.3},
            "STEEL": {"holding_cost": 0.1, "purchased": True, "lot_multiple": STEPS["STEEL"]},
        }
        line = {
            "calendar": DAY_SHIFT,
            "minutes_per_unit": {code(name): minutes for name, minutes in LINE_MINUTES.items()},
            "default_changeover_minutes": 30,
            "default_changeover_cost": 20,
        }
        press = {"capacity_minutes": 2100, "minutes_per_unit": {code("PAD"): 1}}
        self.works.describe(
            {
                "periods": weeks_from(self.today, WEEKS),
                "options": {"commit_periods": WEEKS, "work_limit": 1},
                "products": [
                    {"id": code(name), "regular_cost": 1} | fields
                    for name, fields in products.items()
                ],
                "machines": [{"id": "line", **line}, {"id": "press", **press}],
            }
        )

    def take_orders(self) -> None:
        draw = self.draw
        wanted = [
            (draw.choice(["BRAKE", "DISC", "SET"]), draw.randint(5, 45), draw.randint(0, 16))
            for _ in range(draw.randint(1, 3))
        ]
        if self.today == self.first_day:
            wanted += [("DISC", 10, 0), ("SET", 40, 1)]
        if (self.today - self.first_day).days % 11 == 1:
            wanted.append(("DISC", 300, 0))  # more than the line can make in two days
        for name, quantity, days in wanted:
            due = self.today + timedelta(days=days)
            goods = {part: n * quantity for part, n in KITS.get(name, {name: 1}).items()}
            sale = self.clerk.sell(self.works.code(name), quantity, due)
            self.sales.append(Promise(sale, due, goods))
        if (self.today - self.first_day).days % 3 == 1:
            self.clerk.close_sale(self.sales.pop(draw.randrange(len(self.sales))).id)
            self.events["sale canceled"] += 1

    def plan_and_check(self) -> None:
        works, start = self.works, f"{self.today}T06:00"
        before = works.orders()
        self.report = works.run(start)
        orders = works.orders()
        settled = [order for order in before if order.state != "draft"]
        assert [order for order in settled if order not in orders] == []
        self._check_drafts([order for order in orders if order.state == "draft"])
        self._check_supply([order for order in orders if order.state not in ("done", "canceled")])
        self._check_the_line(orders)

        assert {order["action"] for order in works.run(start)["orders"]} <= {"leave"}
        assert works.orders() == orders
        for event, count in [
            ("shortage", len(self.report["shortages"])),
            ("withdrawn", self.report["counts"]["cancel"]),
            ("drafted", self.report["counts"]["create"]),
        ]:
            self.events += Counter({event: count})

    def _check_drafts(self, drafts) -> None:
        """They are the plan's orders, once each, and no others."""
        planned = self.works.read("plan.json")["production_orders"]
        assert sorted(
            (d.reference, d.quantity, str(d.day), str(d.last_day)) for d in drafts
        ) == sorted(
            (f"{self.works.prefix}/{o['id']}", o["quantity"], o["start_date"], o["end_date"])
            for o in planned
            if o["quantity"]
        )
        for draft in drafts:
            assert draft.day >= self.today
            assert {self.names[code]: n for code, n in draft.parts.items()} == self._parts(draft)

    def _check_supply(self, orders) -> None:
        labels = weeks_from(self.today, WEEKS)
        for name, step in STEPS.items():
            code = self.works.code(name)
            made = [order for order in orders if order.code == code]
            proposed = [row for row in self.report["purchases"] if row["product"] == code]
            flows = [
                (0, self.stock[name]),
                *((self._week(order.last_day), order.quantity) for order in made),
                *((self._week(p.day), p.goods.get(name, 0)) for p in self.purchases),
                *((labels.index(row["needed_in"]), row["quantity"]) for row in proposed),
                *((self._week(sale.day), -sale.goods.get(name, 0)) for sale in self.sales),
                *(
                    (self._week(order.day), -self._parts(order).get(name, 0))
                    for order in orders
                    if order.state != "running"
                ),
            ]
            left = list(accumulate(sum(n for at, n in flows if at == t) for t in range(WEEKS)))
            short = {label for label, units in zip(labels, left, strict=True) if units < -NOISE}
            stated = [row["periods"] for row in self.report["shortages"] if row["product"] == code]
            assert short <= {label for periods in stated for label in periods}, (name, left)

            added = [self._week(order.last_day) for order in made if order.state == "draft"]
            added += [labels.index(row["needed_in"]) for row in proposed]
            # If a whole batch were always over, the last one would not have been needed.
            assert not added or min(left[max(added) :]) < step, (name, left)

    def _check_the_line(self, orders) -> None:
        """This week's drafts fit into the shifts that confirmed orders leave."""
        minutes: Counter = Counter()
        for order in orders:
            if self._week(order.day) == 0:
                minutes[order.state] += order.quantity * LINE_MINUTES.get(self.names[order.code], 0)
        left = SHIFT_MINUTES * max(5 - self.today.weekday(), 0)
        assert minutes["draft"] <= max(left - minutes["confirmed"] - minutes["running"], 0)

    def work(self) -> None:
        if self.today.weekday() < 5:
            self._buy()
            for order in self.works.orders("draft"):
                self._review(order)
            for order in self.works.orders("confirmed", "running"):
                self._make(order)
            self._ship()
        self.today += timedelta(days=1)

    def _buy(self) -> None:
        for row in self.report["purchases"]:
            if row["order_in"] == weeks_from(self.today, 1)[0]:
                day = self.today + timedelta(days=SUPPLIER_DAYS)
                purchase = self.clerk.buy(row["product"], row["quantity"], day)
                self.purchases.append(Promise(purchase, day, {"STEEL": row["quantity"]}))
                self.events["bought"] += 1
        for purchase in list(self.purchases):
            if purchase.day <= self.today and self.draw.random() < 0.7:
                self.clerk.receive(purchase.id)
                self.purchases.remove(purchase)
                self.stock.update(purchase.goods)
                self.events["received"] += 1

    def _review(self, draft) -> None:
        fate = next(self.fates[self._week(draft.day) == 0])
        if "change" in fate:
            step = STEPS[self.names[draft.code]]
            quantity = max(draft.quantity + step * self.draw.choice([-2, 2]), step)
            self.clerk.change(draft.id, quantity)
            self.events["changed"] += 1
        if "confirm" in fate:
            self.clerk.confirm(draft.id)
            self.events["confirmed"] += 1
        if "cancel" in fate:
            self.clerk.cancel(draft.id)
            self.events["order canceled"] += 1

    def _make(self, order) -> None:
        if order.state == "confirmed":
            if self._week(order.day) > 0 or not self._take(self._parts(order)):
                return
            self.clerk.begin(order.id)
        if next(self.is_quick):
            self.clerk.finish(order.id)
            self.stock[self.names[order.code]] += order.quantity
            self.events["finished"] += 1

    def _ship(self) -> None:
        for sale in [sale for sale in self.sales if sale.day <= self.today]:
            [(name, quantity), *others] = sale.goods.items()
            if self._take(sale.goods):
                self.clerk.ship(sale.id)
                self.sales.remove(sale)
                self.events["shipped"] += 1
            elif not others and (part := self.stock[name]):
                self.clerk.ship(sale.id, part)
                self.stock[name], sale.goods[name] = 0, quantity - part
                self.events["shipped in part"] += 1

    def _take(self, goods: dict[str, float]) -> bool:
        if any(self.stock[name] < quantity for name, quantity in goods.items()):
            return False
        self.stock.subtract(goods)
        return True

    def _parts(self, order) -> dict[str, float]:
        return {part: n * order.quantity for part, n in BILLS[self.names[order.code]].items()}

    def _week(self, day: date) -> int:
        return max(((day - self.today).days + self.today.weekday()) // 7, 0)
