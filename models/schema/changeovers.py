"""Which of a machine's tables gives a changeover's minutes or cost."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Literal

Kind = Literal["changeover_minutes", "changeover_cost"]
KINDS: tuple[Kind, Kind] = ("changeover_minutes", "changeover_cost")


def changeover_rows(
    machine: Mapping[str, Any], kind: Kind, families: Mapping[str, str | None], names: list[str]
) -> Iterator[dict[str, Any]]:
    """From each of the products, its values by target: None if forbidden, absent if not given.

    The product table goes before the family table, and that before the default.
    """
    by_product, by_family, default = (machine.get(p + kind) for p in ("", "family_", "default_"))
    if by_product is None and by_family is None and default is None:
        default = 0.0
    defaults = {} if default is None else dict.fromkeys(names, default)

    @cache
    def from_family(family: str | None) -> dict[str, Any]:
        cells = _row(by_family, family)
        return defaults | {n: cells[families.get(n)] for n in names if families.get(n) in cells}

    for source in names:
        yield from_family(families.get(source)) | _row(by_product, source) | {source: 0.0}


def _row(table: object, name: str | None) -> dict[Any, Any]:
    """The tables may not have been validated yet."""
    cells = table.get(name) if isinstance(table, dict) else None
    return cells if isinstance(cells, dict) else {}
