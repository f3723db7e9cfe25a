"""Moves a request's dated periods, so that one plant file serves night after night."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from models.history.horizon import Span, dated
from models.history.merging import periods_of
from models.history.periods import label_of, number_of
from models.history.schema import Unit
from models.plant.dates import following_labels
from models.schema import InvalidRequest, PlanWarning
from models.schema.document import Node

_FARTHEST_MOVE = timedelta(days=20 * 366)


def spans_of(labels: Sequence[str]) -> list[Span]:
    spans = dated(labels, "periods")
    if spans is None:
        raise InvalidRequest.at(
            "periods", "must be rising dates of one form, such as 2027-01, 2027-W05 or 2027-01-04"
        )
    return spans


def move(document: object, day: date) -> tuple[dict[str, Any], list[PlanWarning]]:
    """The request with as many periods as before, of which the first holds `day`.

    Figures stay with their dates, and a new period repeats those of the nearest old one.
    """
    root, old = Node(document), periods_of(document)
    offset, labels = _labels_from(old, day)
    mover = _Mover(offset, labels)
    moved = root.mapping | {"periods": labels}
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


def _labels_from(old: list[str], day: date) -> tuple[int, list[str]]:
    """How many periods later the horizon starts, and its labels."""
    if abs(day - spans_of(old)[0][0]) > _FARTHEST_MOVE:
        raise InvalidRequest.at("periods", f"are more than 20 years from {day}")
    labels, offset = list(old), 0
    while spans_of(labels[:2])[0][1] < day:
        labels, offset = [*labels[1:], *following_labels(labels[-2:], 1)], offset + 1
    while spans_of(labels[:2])[0][0] > day:
        labels, offset = [_label_before(labels), *labels[:-1]], offset - 1
    return offset, labels


def _label_before(labels: list[str]) -> str:
    first, last = spans_of(labels[:2])[0]
    after = last + timedelta(days=1)
    is_month = first.day == after.day == 1 and last.month == first.month
    if is_month or "W" in labels[0]:
        unit: Unit = "month" if is_month else "week"
        label = label_of(number_of(first, unit) - 1, unit)
        return label if len(label) == len(labels[0]) else f"{label}-01"
    return (first - (after - first)).isoformat()


class _Mover:
    def __init__(self, offset: int, labels: list[str]) -> None:
        self._labels = labels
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
        return self.series(value)

    def series(self, value: Any) -> Any:
        """Moves every series within a value."""
        if isinstance(value, dict) and value.get("distribution") != "empirical":
            return {key: self.series(entry) for key, entry in value.items()}
        if isinstance(value, list) and len(value) == len(self._sources):
            self.met_a_list = True
            return [value[source] for source in self._sources]
        return value
