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
    value: Floats  # [entries]
    figure: Ints  # [entries] by which of a scenario's figures it is multiplied, or ABSENT

    def under(self, figures: Floats) -> Floats:
        """[..., figures] to [..., entries]."""
        return self.value * np.where(self.figure == ABSENT, 1, figures.take(self.figure, axis=-1))


class Limits(NamedTuple):
    lower: Floats  # [columns]
    upper: Floats  # [columns]
    rhs: Floats  # [rows], before demand


class SecondStage(NamedTuple):
    rows: dict[str, Ints]  # by name, a block's indices [K, T], ABSENT where it does not apply
    columns: dict[str, Ints]
    matrix: Matrix
    entries: Entries
    figures: Floats  # [S, figures] such as minutes per unit
    demand: Floats  # [S, N x T] added to the first rows
    cost: Floats  # [columns]
    by_state: Limits  # [3, ...] for each state of the lot that a column or row belongs to
    lot_of_column: Ints  # [columns] route x T + period, or ABSENT
    lot_of_row: Ints  # [rows]
    changeover_row: Ints  # [M, T] from whose right side a schedule's minutes are taken
    whole_columns: Ints  # that make it an integer program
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
        limits[-1][self.changeover_row] -= setups.minutes / self.row_unit[self.changeover_row]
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

    def lots(self, values: Floats) -> Lots:
        """From the columns' values [S, columns]."""
        both, share = self.units(values, "with_overtime"), self.regular_share
        regular = self.units(values, "regular")
        if "taken_back" in self.columns:
            regular = np.maximum(regular - self.units(values, "taken_back"), 0)
        return Lots(regular + share * both, (1 - share) * both)

    def units(self, values: Floats, block: str) -> Floats:
        """From the columns' values [S, columns], a block's [S, K, T]; 0 where it does not apply."""
        columns = self.columns[block]
        return np.asarray(values[:, columns] * (self.column_unit[columns] * (columns != ABSENT)))

    def prices(self, duals: Floats, rows: Ints) -> Floats:
        """From duals [..., rows], the cost of one more minute or unit on these rows' right side."""
        return duals[..., rows] * self.cost_unit / self.row_unit[rows]
