"""Warnings that concern many products are given once."""

from collections.abc import Sequence

from models.schema import PlanWarning
from models.schema.document import shown

_NAMED = 5


def some_of(names: Sequence[str], most: int = _NAMED) -> str:
    listed = ", ".join(f"'{shown(name)}'" for name in names[:most])
    return listed + (f" and {len(names) - most:,} more" if len(names) > most else "")


def note(code: str, names: Sequence[str], message: str) -> list[PlanWarning]:
    """A warning that ends with the names, or none if there are none."""
    return [PlanWarning(code=code, message=f"{message}: {some_of(names)}.")] if names else []
