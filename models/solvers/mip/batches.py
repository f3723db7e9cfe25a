"""The model for one scenario, with lots in whole multiples: the problem of the orders."""

from typing import Any

import pyomo.core as pyo

from models.solvers.mip.model import Rows
from models.solvers.mip.tight import TightModel


class BatchModel(TightModel):
    def rules(self) -> list[Any]:
        self.pyomo.steps = pyo.Var(self.routes, self.periods, domain=pyo.NonNegativeIntegers)
        return [*super().rules(), self.lot_multiple]

    def lot_multiple(self) -> Rows:
        for r, t, s in self.cells(self.routes):
            if step := float(self.arrays.lot_step[self.arrays.product[r]]):
                yield self.made(r, t, s) == step * self.pyomo.steps[r, t]
