"""Rules that span several fields of a request."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import filterfalse

from models.schema.bills import bill_errors
from models.schema.calendar_rules import calendar_errors
from models.schema.changeovers import KINDS, Kind, changeover_rows
from models.schema.document import Node, shown, suggestion
from models.schema.errors import FieldError

Errors = Iterator[FieldError]
PROBABILITY_TOLERANCE = 1e-6
MIN_WEIBULL_SHAPE = 0.2


def repeated(names: Iterable[Node]) -> Errors:
    seen = set()
    for name in names:
        if name.text is not None and name.text in seen:
            yield name.error(f"'{shown(name.text)}' is repeated")
        seen.add(name.text)


def unknown(node: Node, name: str | None, known: Collection[str], what: str) -> Errors:
    # With nothing known, the fault is in the list of names itself and is reported there.
    if name is not None and known and name not in known:
        yield node.error(f"'{shown(name)}' is not {what}{suggestion(name, known)}")


def _by_id(nodes: Node) -> dict[str, Node]:
    return {name: node for node in nodes.elements() if (name := node["id"].text) is not None}


class Consistency:
    """Checks a raw request. Faults of type and range are left to the request's own types."""

    def __init__(self, request: Node) -> None:
        self.request = request
        self.period_count = request["periods"].length
        self.periods = {label.text for label in request["periods"].elements() if label.text}
        self.products = _by_id(request["products"])
        self.machines = _by_id(request["machines"])
        self.history = request["scenarios"]["history"]
        self.families = {name: node["family"].text for name, node in self.products.items()}
        self.components = {
            name for node in request["products"].elements() for name in node["components"].mapping
        }

    def errors(self) -> Errors:
        yield from repeated(self.request["periods"].elements())
        yield from self._lengths(self.request["warehouse_capacity"])
        for name, check in (("products", self._product), ("machines", self._machine)):
            yield from repeated(node["id"] for node in self.request[name].elements())
            for node in self.request[name].elements():
                yield from check(node)
        yield from bill_errors(self.products)
        yield from calendar_errors(self.request)
        yield from self._explicit_scenarios(self.request["scenarios"])
        yield from self._history()
        yield from self._correlation(self.request["scenarios"]["correlation"]["products"])

    def _lengths(self, *series: Node) -> Errors:
        for node in series:
            if isinstance(node.value, list) and 0 < self.period_count != node.length:
                yield node.error(
                    f"has {node.length} values for {self.period_count} periods; "
                    "give one number, or one a period"
                )

    def _any_positive(self, series: Node) -> bool:
        return any(value > 0 for value in series.series(self.period_count))

    def _distribution(self, node: Node) -> Errors:
        yield from self._lengths(*(value for key, value in node.entries() if key != "values"))
        values = {key: node[key].series(self.period_count) for key in ("low", "mode", "high")}
        for smaller, larger in (("low", "high"), ("low", "mode"), ("mode", "high")):
            if any(a > b for a, b in zip(values[smaller], values[larger], strict=False)):
                yield node[larger].error(f"must not be below `{smaller}`")
        if any(0 < shape < MIN_WEIBULL_SHAPE for shape in node["shape"].series(self.period_count)):
            yield node["shape"].error(f"must be at least {MIN_WEIBULL_SHAPE}")

    def _share(self, node: Node) -> Errors:
        """A series or a distribution. A tail may pass 1, but a figure above it is a percentage."""
        yield from self._lengths(node)
        yield from self._distribution(node)
        for name in ("mean", "scale", "low", "mode", "high", "values"):
            if any(value > 1 for value in node[name].series(node[name].length or 1)):
                yield node[name].error("must be a share from 0 to 1, such as 0.05 for 5 %")

    def _product(self, product: Node) -> Errors:
        series = ("demand", "firm_orders", "safety_stock", "receipts")
        yield from self._lengths(*(product[name] for name in series))
        yield from self._distribution(product["demand"])
        yield from self._share(product["good_share"])
        yield from (self._purchase if product["purchased"].value is True else self._makers)(product)
        for name, node in product["components"].entries():
            yield from unknown(node, name, self.products, "a product")
        for period in product["blocked_periods"].elements():
            yield from unknown(period, period.text, self.periods, "a period")
        if product["id"].text not in self.components or self._is_sold(product):
            yield from self._missing_demand(product)
            if product.mapping and not product["backorder_cost"].given:
                why = ": it has demand of its own" * (product["id"].text in self.components)
                yield product["backorder_cost"].error(f"is required{why}")
        if self._any_positive(product["safety_stock"]) and not product["safety_stock_cost"].given:
            yield product["safety_stock_cost"].error("is required with a `safety_stock`")
        # Otherwise it would pay to hold stock and backlog of the same product at once.
        costs = ("holding_cost", "backorder_cost", "final_backorder_cost")
        most = sum(max(product[cost].number or 0, 0) for cost in costs)
        if (
            product["backorder_cost"].given
            and (product["final_inventory_value"].number or 0) > most
        ):
            yield product["final_inventory_value"].error(
                "must not exceed holding_cost + backorder_cost + final_backorder_cost: keeping a "
                "unit would pay better than delivering it. Raise `final_backorder_cost`"
            )

    def _is_sold(self, product: Node) -> bool:
        """Whether it may have demand of its own, and not only that of the products made of it."""
        name, explicit = product["id"].text or "", self.request["scenarios"]["explicit"]
        stated = [product[field] for field in ("demand", "firm_orders", "initial_backorder")]
        stated += [scenario["demand"][name] for scenario in explicit.elements()]
        return self.history[name].given or any(
            node.mapping or self._any_positive(node) for node in stated
        )

    def _purchase(self, product: Node) -> Errors:
        name = product["id"].text or ""
        for machine in self.request["machines"].elements():
            if machine["minutes_per_unit"][name].given:
                yield machine["minutes_per_unit"][name].error(
                    f"'{shown(name)}' is `purchased`, so no machine makes it"
                )
        if product["components"].mapping:
            yield product["components"].error("cannot be given for a product that is `purchased`")
        cost = (product["regular_cost"].number or 0) + (product["holding_cost"].number or 0)
        if (product["final_inventory_value"].number or 0) > max(cost, 0):
            yield product["final_inventory_value"].error(
                "must not exceed regular_cost + holding_cost: buying without end would pay"
            )

    def _missing_demand(self, product: Node) -> Errors:
        name, explicit = product["id"].text, self.request["scenarios"]["explicit"]
        is_stated = product["demand"].given or product["firm_orders"].given
        is_stated |= name in self.components
        if explicit.given:
            if name is not None and (product["demand"].mapping or not is_stated):
                for demand in (scenario["demand"] for scenario in explicit.elements()):
                    if name not in demand.mapping:
                        yield demand[name].error("is required: the product has no certain `demand`")
        elif product.mapping and not is_stated and name not in self.history.mapping:
            yield product["demand"].error(
                "is required unless there are `firm_orders`, or every explicit scenario gives it, "
                "or `scenarios.history` does"
            )

    def _makers(self, product: Node) -> Errors:
        name = product["id"].text
        machines = list(self.request["machines"].elements())
        if name is None or not any(machine["minutes_per_unit"].mapping for machine in machines):
            return
        makers = [machine for machine in machines if name in machine["minutes_per_unit"].mapping]
        if not makers:
            yield product["id"].error(
                f"no machine makes '{shown(name)}'; add it to a machine's `minutes_per_unit`, or "
                "mark it as `purchased`"
            )
        if not product["overtime_cost"].given and any(map(self._has_overtime, makers)):
            yield product["overtime_cost"].error(
                "is required: a machine that makes it has overtime"
            )

    def _has_overtime(self, machine: Node) -> bool:
        ratio = machine["max_overtime_ratio"].number or 0
        return ratio > 0 or self._any_positive(machine["overtime_minutes"])

    def _machine(self, machine: Node) -> Errors:
        made = machine["minutes_per_unit"].mapping
        made_here = "a product of this machine"
        yield from self._lengths(machine["capacity_minutes"], machine["overtime_minutes"])
        yield from self._share(machine["downtime_share"])
        yield from self._distribution(machine["time_factor"])
        for name, node in machine["minutes_per_unit"].entries():
            yield from unknown(node, name, self.products, "a product")
        yield from unknown(machine["initial_setup"], machine["initial_setup"].text, made, made_here)
        for field in ("unit_cost", "min_lot", "max_lot", "start_minutes", "start_cost"):
            for name, node in machine[field].entries():
                yield from unknown(node, name, made, made_here)
        for name, most in machine["max_lot"].entries():
            if most.number is not None and 0 <= most.number < (
                machine["min_lot"][name].number or 0
            ):
                yield most.error("must not be below the product's `min_lot`")
        for period, sequence in machine["pinned_sequences"].entries():
            yield from unknown(sequence, period, self.periods, "a period")
            if sequence.value == [] and machine["keeps_setup"].value is not False:
                yield sequence.error("must list products, starting with the one carried in")
            yield from repeated(sequence.elements())
            for node in sequence.elements():
                yield from unknown(node, node.text, made, made_here)
        for kind in KINDS:
            yield from self._table_names(machine, kind)
            yield from self._missing_pairs(machine, kind)

    def _table_names(self, machine: Node, kind: Kind) -> Errors:
        families = {family for family in self.families.values() if family}
        by_family = machine[f"family_{kind}"]
        if by_family.mapping and not families:
            yield by_family.error("is given, but no product has a `family`")
        # A plant-wide table may name products that this machine does not make.
        for table, known, what in (
            (machine[kind], self.products.keys(), "a product"),
            (by_family, families, "a product's family"),
        ):
            for source, row in table.entries():
                yield from unknown(row, source, known, what)
                for target in row.mapping:
                    if target not in known:
                        yield from unknown(row[target], target, known, what)

    def _missing_pairs(self, machine: Node, kind: Kind) -> Errors:
        made = [name for name in machine["minutes_per_unit"].mapping if name in self.products]
        rows = changeover_rows(machine.mapping, kind, self.families, made)
        for source, row in zip(made, rows, strict=True):
            for target in filterfalse(row.__contains__, made):
                yield machine[kind][source][target].error(
                    f"is missing; give a value, null to forbid it, or `default_{kind}`"
                )

    def _history(self) -> Errors:
        lengths = Counter(past.length for _, past in self.history.entries() if past.length)
        usual = max(lengths, key=lengths.__getitem__, default=0)
        for name, past in self.history.entries():
            yield from unknown(past, name, self.products, "a product")
            if past.length not in (0, usual):
                yield past.error(
                    f"has {past.length} values where another product has {usual}; "
                    "give the same past periods for all"
                )

    def _correlation(self, between_products: Node) -> Errors:
        # The products of the history are drawn as one.
        drawn = bool(self.history.mapping) + sum(
            bool(product["demand"].mapping) and name not in self.history.mapping
            for name, product in self.products.items()
        )
        if drawn > 2 and (between_products.number or 0) < -1 / (drawn - 1):
            yield between_products.error(
                f"must be at least -1/{drawn - 1}: {drawn} demands cannot be more opposed"
            )

    def _explicit_scenarios(self, scenarios: Node) -> Errors:
        explicit = scenarios["explicit"]
        if not explicit.length:
            return
        for name in ("count", "seed", "sampling", "correlation", "history"):
            if scenarios[name].given:
                yield scenarios[name].error("cannot be combined with `explicit`")
        yield from self._probabilities(explicit)
        for scenario in explicit.elements():
            yield from self._by_name(scenario["demand"], self.products, "a product")
            yield from self._by_name(scenario["good_share"], self.products, "a product")
            yield from self._by_name(scenario["downtime_share"], self.machines, "a machine")
            for name, factors in scenario["time_factor"].entries():
                yield from unknown(factors, name, self.machines, "a machine")
                made = self.machines.get(name, Node(None))["minutes_per_unit"].mapping
                yield from self._by_name(factors, made, "a product of this machine")

    def _by_name(self, table: Node, known: Collection[str], what: str) -> Errors:
        for name, series in table.entries():
            yield from unknown(series, name, known, what)
            yield from self._lengths(series)

    @staticmethod
    def _probabilities(explicit: Node) -> Errors:
        probabilities = [scenario["probability"] for scenario in explicit.elements()]
        missing = [node for node in probabilities if not node.given]
        if missing and len(missing) < len(probabilities):
            for node in missing:
                yield node.error("is required: other scenarios have one")
        elif not missing:
            total = sum(node.number or 0 for node in probabilities)
            if abs(total - 1) > PROBABILITY_TOLERANCE:
                yield explicit.error(
                    f"each scenario's `probability` must sum to 1, not {total:.8g}"
                )
