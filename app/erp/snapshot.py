"""Reads what an ERP holds and expects, as of one moment."""

from collections.abc import Collection
from dataclasses import dataclass

from app.erp.connector import Commitments, Connector, ErpError, OpenOrder
from app.erp.counted import PART_OF_REFERENCE, Uncounted

_ATTEMPTS = 5


@dataclass(frozen=True)
class Snapshot:
    stock: dict[str, float]
    orders: list[OpenOrder]
    commitments: Commitments
    uncounted: Uncounted


def take_snapshot(erp: Connector, codes: Collection[str]) -> Snapshot:
    """An order that is finished or shipped between two reads would count twice, or not at all."""

    def fixed_points() -> tuple[dict[str, float], dict[int, bool]]:
        return erp.stock(codes), erp.draft_states(codes, PART_OF_REFERENCE)

    before = fixed_points()
    for _ in range(_ATTEMPTS):
        orders, commitments = erp.open_orders(codes), erp.commitments(codes)
        if (after := fixed_points()) == before:
            return Snapshot(after[0], orders, commitments, Uncounted.of(after[1]))
        before = after
    raise ErpError("The stock kept changing while it was read. Try again at a quieter time.")
