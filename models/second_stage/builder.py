"""Collects named blocks of rows and columns in the plant's own units, and scales them."""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Floats, Ints
from models.second_stage.description import ABSENT, Entries, Limits, Matrix, SecondStage


class Block:
    """A row or column for each period and each of K products, machines or routes.

    The bounds of a row are those of its slack. A block by route may set `lower`, `upper` and `rhs`
    apart for each state of its lot.
    """

    def __init__(self, first: int, unit: Floats, where: ArrayLike, periods: int) -> None:
        self.where = np.full(len(unit), where, dtype=bool)
        self.count = int(np.count_nonzero(self.where)) * periods
        self.index = np.full((len(unit), periods), ABSENT)
        self.index[self.where] = np.arange(first, first + self.count).reshape(-1, periods)
        self.unit, self.cost = unit[:, None].repeat(periods, axis=1), np.zeros(self.index.shape)
        self.lower, self.upper, self.rhs = self._limits = np.zeros((3, 3, *self.index.shape))

    @property
    def lot(self) -> Ints:
        varies = np.count_nonzero(self._limits != self._limits[:, :1])
        return np.where(varies, np.arange(self.index.size), ABSENT).reshape(self.index.shape)


class Builder:
    def __init__(self, periods: int) -> None:
        self._periods, self.row_count, self.column_count = periods, 0, 0
        self._rows: dict[str, Block] = {}
        self._columns: dict[str, Block] = {}
        self._entries: list[tuple[Ints, Ints, Floats, Ints]] = []
        self._figures: list[Floats] = []
        self.whole: list[Block] = []  # of columns

    def rows(
        self, name: str, rhs: Floats, slack: Floats, unit: Floats, where: ArrayLike = True
    ) -> Block:
        """Entries plus a slack of up to `slack` make `rhs`. `unit` and `where` are [K]."""
        block = self._rows[name] = Block(self.row_count, unit, where, self._periods)
        block.rhs[:], block.upper[:] = rhs, slack
        self.row_count += block.count
        return block

    def columns(
        self, name: str, cost: Floats, upper: Floats, unit: Floats, where: ArrayLike = True
    ) -> Block:
        block = self._columns[name] = Block(self.column_count, unit, where, self._periods)
        block.cost[:], block.upper[:] = cost, upper
        self.column_count += block.count
        return block

    def figures(self, by_scenario: Floats) -> Ints:
        """Takes numbers [S, K, T] that differ between scenarios, and gives their indices [K, T]."""
        first = sum(figures.shape[1] for figures in self._figures)
        self._figures.append(by_scenario.reshape(len(by_scenario), -1))
        return first + np.arange(by_scenario[0].size).reshape(by_scenario.shape[1:])

    def enter(
        self, column: Ints, row: Ints, value: Floats | float, figure: Ints | int = ABSENT
    ) -> None:
        """All four are broadcast. The value is multiplied by the scenario's `figure`."""
        kept = (column != ABSENT) & (row != ABSENT) & (value != 0)
        if np.count_nonzero(kept):
            entries = (kept * column)[kept], (kept * row)[kept], (1.0 * kept * value)[kept]
            self._entries.append((*entries, (kept * figure)[kept]))

    def enter_opposite(self, columns: Ints, others: Ints) -> None:
        """Gives each column the negative of the entries that its other one has so far."""
        twin = np.full(self.column_count, ABSENT)
        twin[others[columns != ABSENT]] = columns[columns != ABSENT]
        for column, row, value, figure in list(self._entries):
            self.enter(twin[column], row, -value, figure)

    def finish(
        self,
        demand: Floats,
        first_penalty: int,
        fixed_cost: float,
        regular_share: Floats,
        lot_range: Floats,
        changeover_row: Ints,
    ) -> SecondStage:
        rows, columns = list(self._rows.values()), [*self._columns.values(), *self._rows.values()]
        row_unit, unit = _joined(rows, "unit"), _joined(columns, "unit")
        self.enter(np.arange(self.column_count, len(unit)), np.arange(len(row_unit)), 1)
        column, row, value, figure = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(column * len(row_unit) + row, kind="stable")
        column, row, value, figure = column[order], row[order], value[order], figure[order]
        by_row = np.argsort(row, kind="stable")
        start = np.searchsorted(column, np.arange(len(unit) + 1))
        row_start = np.searchsorted(row[by_row], np.arange(len(row_unit) + 1))
        places = start, row, row_start, by_row, column[by_row]
        cost = _joined(columns, "cost") * unit
        paid = np.abs(cost[:first_penalty])
        cost_unit = float(np.exp(np.log(paid[paid > 0]).mean())) if paid.any() else 1.0
        lower, upper = _joined(columns, "lower") / unit, _joined(columns, "upper") / unit
        return SecondStage(
            rows={name: block.index for name, block in self._rows.items()},
            columns={name: block.index for name, block in self._columns.items()},
            matrix=Matrix(*(indices.astype(np.uint32) for indices in places)),
            entries=Entries(value * unit[column] / row_unit[row], figure),
            figures=np.hstack(self._figures) if self._figures[1:] else self._figures[0],
            demand=(demand / rows[0].unit).reshape(len(demand), -1),
            cost=cost / cost_unit,
            by_state=Limits(lower, upper, _joined(rows, "rhs") / row_unit),
            lot_of_column=_joined(columns, "lot").astype(np.int64),
            lot_of_row=_joined(rows, "lot").astype(np.int64),
            changeover_row=changeover_row,
            whole_columns=np.array([j for b in self.whole for j in b.index[b.where].flat], int),
            penalties=slice(first_penalty, self.column_count),
            row_unit=row_unit,
            column_unit=unit,
            cost_unit=cost_unit,
            fixed_cost=fixed_cost,
            regular_share=regular_share,
            lot_range=lot_range,
        )


def _joined(blocks: list[Block], figure: str) -> Floats:
    parts = [getattr(b, figure).compress(b.where, axis=-2) for b in blocks if b.count]
    return np.concatenate(parts, axis=-2).reshape(*parts[0].shape[:-2], -1)
