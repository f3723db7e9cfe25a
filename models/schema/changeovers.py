"""Which of a machine's tables gives a changeover's minutes or cost."""

from collections.abc import Mapping
from typing import Any, Literal

Kind = Literal["changeover_minutes", "changeover_cost"]
KINDS: tuple[Kind, Kind] = ("changeover_minutes", "changeover_cost")


class Changeovers:
    """Looks in the product table, then the family table, then takes the default."""

    def __init__(self, machine: Mapping[str, Any], kind: Kind, families: Mapping[str, Any]) -> None:
        self._by_product = machine.get(kind)
        self._by_family = machine.get(f"family_{kind}")
        self._default = machine.get(f"default_{kind}")
        self._families = families
        if self._by_product is None and self._by_family is None and self._default is None:
            self._default = 0.0

    def between(self, source: str, target: str) -> float | None:
        """The value, or None if the changeover is forbidden. Raises KeyError if none is given."""
        family_pair = self._families.get(source), self._families.get(target)
        for table, (row, column) in (
            (self._by_product, (source, target)),
            (self._by_family, family_pair),
        ):
            cells = table.get(row) if isinstance(table, dict) else None
            if isinstance(cells, dict) and column in cells:
                value: float | None = cells[column]
                return value
        if self._default is None:
            raise KeyError((source, target))
        default: float = self._default
        return default
