"""The program in the form that every solver loads. Nothing here knows a rule.

Every row is an equation with a slack, and every column has finite bounds. Rows start with the stock
balances, and columns end with the slacks. Quantities, minutes and costs are scaled to about 1.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Flags, Floats, Indices, Ints
from models.plant.schedule import CARRIED, STARTED, Lots, Setups

ABSENT = -1


class Matrix(NamedTuple):
    """Where the entries are, by column and by row."""

    start: Indices  # [columns + 1]
    row: Indices  # [entries]
    row_start: Indices  # [rows + 1]
    row_entry: Indices  # [entries]
    row_column: Indices  # [entries]


class Entries(NamedTuple):
    value: Floats  # [entries], to be multiplied by minutes per unit where `speed` says so
    speed: Ints  # [entries], index into a scenario's flattened minutes per unit, or ABSENT

    def at_speed(self, minutes_per_unit: Floats) -> Floats:
        """[S, R, T] to [S, entries]."""
        minutes = minutes_per_unit.reshape(len(minutes_per_unit), -1).take(self.speed, axis=1)
        return self.value * np.where(self.speed == ABSENT, 1, minutes)


class Limits(NamedTuple):
    lower: Floats  # [columns]
    upper: Floats  # [columns]
    rhs: Floats  # [rows], before demand


class SecondStage(NamedTuple):
    rows: dict[str, Ints]  # by name, a block's indices [K, T], ABSENT where it does not apply
    columns: dict[str, Ints]
    matrix: Matrix
    entries: Entries
    cost: Floats  # [columns]
    by_state: Limits  # [3, ...] for each state of the lot that a column or row belongs to
    lot_of_column: Ints  # [columns] route x T + period, or ABSENT
    lot_of_row: Ints  # [rows]
    penalties: slice  # the columns that let a rule bend
    row_unit: Floats  # [rows], units or minutes per scaled unit
    column_unit: Floats  # [columns]
    cost_unit: float
    fixed_cost: float
    regular_share: Floats  # [R, 1] of a unit in the block `with_overtime`
    lot_range: Floats  # [2, R, T] fewest units of a STARTED lot, and most of any

    def limits(self, setups: Setups, owed: Floats | None = None) -> Limits:
        """Under one schedule. Each STARTED lot owes only the share `owed` [R, T] of its minimum."""
        limits = []
        for table, lot in self._tables():
            state = setups.state.take(lot)
            values = table[state, np.arange(len(state))]
            if owed is not None:
                values -= (state == STARTED) * (1 - owed.take(lot)) * (values - table[CARRIED])
            limits.append(values)
        capacity = self.rows["capacity"]
        limits[-1][capacity] -= setups.minutes / self.row_unit[capacity]
        return Limits(*limits)

    def starting_matters(self) -> Flags:
        """[R, T] whether a lot is any different STARTED than CARRIED."""
        matters = np.zeros(self.lot_range.shape[1:], dtype=bool)
        for table, lot in self._tables():
            matters.flat[lot[table[STARTED] != table[CARRIED]]] = True
        return matters

    def _tables(self) -> list[tuple[Floats, Ints]]:
        lots = self.lot_of_column, self.lot_of_column, self.lot_of_row
        return list(zip(self.by_state, lots, strict=True))

    def scaled_demand(self, demand: Floats) -> Floats:
        """[S, N, T] to what it adds to the first rows [S, N x T]."""
        return (demand / self.row_unit[self.rows["balance"]]).reshape(len(demand), -1)

    def lots(self, values: Floats) -> Lots:
        """From the columns' values [S, columns]."""
        regular, mixed = self.columns["regular"], self.columns["with_overtime"]
        unit, both = self.column_unit[regular], values[:, mixed] * (mixed != ABSENT)
        share = self.regular_share
        return Lots(unit * (values[:, regular] + share * both), unit * (1 - share) * both)

    def prices(self, duals: Floats, block: str) -> Floats:
        """From duals [..., rows], the cost of one more minute or unit on a block's right side."""
        rows = self.rows[block]
        return duals[..., rows] * self.cost_unit / self.row_unit[rows]
