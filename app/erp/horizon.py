"""Moves a request's dated periods, so that one plant file serves night after night."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import chain, islice, takewhile
from typing import Any

from models.history.horizon import Span, dated
from models.history.merging import periods_of
from models.plant.horizons import earlier_spans, label_like, later_spans, working_days
from models.schema import InvalidRequest, PlanWarning
from models.schema.document import Node
from models.schema.periods import own_days

_FARTHEST_MOVE = timedelta(days=20 * 366)


def spans_of(labels: Sequence[str]) -> list[Span]:
    spans = dated(labels, "periods")
    if spans is None:
        raise InvalidRequest.at(
            "periods", "must be rising dates of one form, such as 2027-01, 2027-W05 or 2027-01-04"
        )
    return spans


def move(document: object, day: date) -> tuple[dict[str, Any], list[PlanWarning]]:
    """The request with as many periods as before, of which the first is not over on `day`.

    Figures stay with their dates, and a new period repeats those of the nearest old one.
    """
    root, old = Node(document), periods_of(document)
    offset, labels = _labels_from(old, day, root)
    mover = _Mover(offset, labels)
    moved = root.mapping | {"periods": labels}
    if offset:
        moved.pop("starts_at", None)
    for group in ("products", "machines"):
        if root[group].length:
            moved[group] = [mover.record(node) for node in root[group].elements()]
    if root["warehouse_capacity"].given:
        moved["warehouse_capacity"] = mover.series(root["warehouse_capacity"].value)
    if (explicit := root["scenarios"]["explicit"]).length:
        scenarios = [mover.series(node.value) for node in explicit.elements()]
        moved["scenarios"] = root["scenarios"].mapping | {"explicit": scenarios}
    if not (offset and mover.met_a_list):
        return moved, []
    message = (
        f"The plant's figures are for {old[0]} to {old[-1]}. "
        "Periods outside that repeat those of the nearest one."
    )
    return moved, [PlanWarning(code="figures_repeated", message=message)]


def _labels_from(old: list[str], day: date, root: Node) -> tuple[int, list[str]]:
    """How many periods later the horizon starts, and its labels."""
    if abs(day - spans_of(old)[0][0]) > _FARTHEST_MOVE:
        raise InvalidRequest.at("periods", f"are more than 20 years from {day}")
    spans = own_days(old) or []
    machines = [node.value for node in root["machines"].elements()]
    works_on = working_days(spans, machines, root["time_zone"].value, day)

    def is_over(span: Span) -> bool:
        return span[1] < day

    earlier = list(takewhile(lambda span: not is_over(span), earlier_spans(spans, works_on)))
    onward = enumerate(chain(earlier[::-1], spans, later_spans(spans, works_on)), -len(earlier))
    kept = list(islice(((t, span) for t, span in onward if not is_over(span)), len(old)))
    return kept[0][0], [label_like(old[0], first) for _, (first, _) in kept]


class _Mover:
    def __init__(self, offset: int, labels: list[str]) -> None:
        self._offset, self._labels = offset, labels
        self._sources = [min(max(t + offset, 0), len(labels) - 1) for t in range(len(labels))]
        self.met_a_list = False

    def record(self, node: Node) -> Any:
        """A product or a machine. What has the wrong shape is left for validation to describe."""
        if not node.mapping:
            return node.value
        return {name: self._field(name, value) for name, value in node.mapping.items()}

    def _field(self, name: str, value: Any) -> Any:
        if name == "blocked_periods" and isinstance(value, list):
            return [label for label in value if label in self._labels]
        if name == "pinned_sequences" and isinstance(value, dict):
            return {label: lots for label, lots in value.items() if label in self._labels}
        if name == "receipts" and isinstance(value, list) and len(value) == len(self._labels):
            # A delivery comes once.
            return [value[s] if s == t + self._offset else 0 for t, s in enumerate(self._sources)]
        return value if name == "calendar" else self.series(value)

    def series(self, value: Any) -> Any:
        """Moves every series within a value."""
        if isinstance(value, dict) and value.get("distribution") != "empirical":
            return {key: self.series(entry) for key, entry in value.items()}
        if isinstance(value, list) and len(value) == len(self._sources):
            self.met_a_list = True
            return [value[source] for source in self._sources]
        return value
