"""Takes needless changeovers out of a schedule, at no cost.

The solvers rank by money alone, so among equally cheap schedules theirs is arbitrary. Edits are
found from the changeover tables, and each is kept only if the judge finds it no dearer.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, groupby
from math import isfinite
from typing import NamedTuple

import numpy as np

from models.arrays import Flags
from models.plant.plant import Plant
from models.plant.rules import schedule_faults, sequence_faults
from models.plant.schedule import Sequence, Sequences, changed_to, path_total, started
from models.solvers.tidying.reordering import Line, Terms
from models.solvers.tidying.spare_lots import Lot, Move, Substitutes

_TOLERANCE = 1e-9
_PRICED_LOTS = 30_000  # over all calls of the judge
_LEAST_TRIALS, _MOST_TRIALS = 4, 150
_WARM_SCENARIOS = 10  # cost as much to price as the first
_STEPS_A_PASS = 40_000  # of reordering, shared among the cells
_LEAST_STEPS_A_LOT = 60
_MARGIN = 2  # periods on either side of an edit that may be reordered with it
_MOST_IDLE = 8  # further periods after them

Cell = tuple[int, int]  # machine and period
Edit = dict[Cell, Sequence]
Attempt = dict[Cell, Terms]  # for adjacent periods, on each machine that it names


class Judged(NamedTuple):
    cost: float  # infinite if no lots can keep the rules
    used: Flags  # [R, T] the lots that make anything


def tidy(
    plant: Plant,
    sequences: Sequences,
    judge: Callable[[Sequences], Judged],
    should_stop: Callable[[], bool],
    scenario_count: int = 1,
) -> Sequences:
    """A schedule that is no dearer, with fewer changeover minutes, then changeovers, then empty
    lots; or the same one. The more scenarios the judge prices, the less often it is called."""
    has_changeovers = any(changed_to(plant, m, s) for m, own in enumerate(sequences) for s in own)
    if not has_changeovers or should_stop() or any(schedule_faults(plant, sequences)):
        return sequences
    size = plant.route_count * plant.period_count * (1 + scenario_count // _WARM_SCENARIOS)
    trials = min(max(_PRICED_LOTS // size, _LEAST_TRIALS), _MOST_TRIALS)
    return _Tidying(plant, sequences, judge, should_stop, trials).run()


class _Change(NamedTuple):
    """What an edit adds."""

    money: float
    minutes: float
    changeovers: int
    empty_lots: int

    @property
    def is_tidier(self) -> bool:
        return self.money <= 0 and self[1:] < (0, 0, 0)


class _Tidying:
    def __init__(
        self,
        plant: Plant,
        sequences: Sequences,
        judge: Callable[[Sequences], Judged],
        should_stop: Callable[[], bool],
        trials: int,
    ) -> None:
        self._plant, self._judge, self._should_stop = plant, judge, should_stop
        self._sequences, self._trials = sequences, trials
        self._cost, self._used = judge(sequences)
        effort = _STEPS_A_PASS // plant.arrays.capacity.size
        self._lines = [Line(plant, machine, effort) for machine in range(len(sequences))]
        self._steps = 3 * _STEPS_A_PASS + _LEAST_STEPS_A_LOT * sum(map(len, chain(*sequences)))
        self._substitutes = Substitutes(plant)
        self._refused: set[frozenset[tuple[Cell, Sequence]]] = set()
        self._solved: dict[object, list[Sequence] | None] = {}

    def run(self) -> Sequences:
        """Surer and cheaper steps go first, and again after any other has helped."""
        steps = (
            self._reorder_within_present_minutes,
            self._drop_empty_lots,
            self._reorder_freely,
            self._merge_lots,
            lambda: self._move_lots(are_free=True, tries=3),
            lambda: self._move_lots(are_free=False, tries=1),
        )
        while isfinite(self._cost) and not self._is_over():
            before = self._sequences
            for step in steps:
                if self._should_stop():
                    break
                step()
                if self._sequences is not before and step is not steps[0]:
                    break
            if self._sequences is before:
                break
        return self._sequences

    def _is_over(self) -> bool:
        work = sum(line.steps for line in self._lines)
        return self._trials <= 0 or work > self._steps or self._should_stop()

    def _reorder_within_present_minutes(self) -> None:
        """The present lots still fit, so only minimum utilisation can make this dearer."""
        self._accept_most(self._reorderings(range(len(self._lines)), self._safe_terms))

    def _drop_empty_lots(self) -> None:
        """Each by itself, as its neighbours may have no minutes to spare."""
        self._accept_most(self._removals(self._empty_lots()))

    def _reorder_freely(self) -> None:
        """Minutes may move to another period, which may have no room for them."""
        untidy = {int(self._plant.arrays.machine[route]) for route, _ in self._empty_lots()}
        machines = [m for m, line in enumerate(self._lines) if line.has_ties or m in untidy]
        edits = self._reorderings(machines, self._terms)
        self._accept_most(edits)
        for edit in edits:
            self._explore(self._around(edit), tries=20)

    def _merge_lots(self) -> None:
        self._accept_most(self._removals(self._substitutes.spare(self._used)))

    def _move_lots(self, are_free: bool, tries: int) -> None:
        """Even a move that is not free may cost nothing, if a like product gives way."""
        spare = set(self._substitutes.spare(self._used))
        for route, period in np.argwhere(self._used).tolist():
            machine, lot = self._cell((route, period))[0], (route, period)
            if not (are_free or self._lines[machine].has_ties):
                continue
            if self._is_over():
                return
            moves = self._substitutes.moves(lot, self._sequences[machine], self._used, are_free)
            attempts = (a for move in moves for a in self._attempts(move, spare))
            if any(self._explore(attempt, tries) for attempt in attempts):
                spare = set(self._substitutes.spare(self._used))

    def _attempts(self, move: Move, spare: set[Lot]) -> Iterator[Attempt]:
        """The move alone, and with leave to drop the spare lots around it."""
        attempt, lean = self._around(map(self._cell, move.dropped | move.added)), {}
        for (machine, period), terms in attempt.items():
            added = {lot[0] for lot in move.added if self._cell(lot) == (machine, period)}
            kept = frozenset(r for r in terms.needed if (r, period) not in move.dropped)
            terms = terms._replace(needed=kept | added, barred=terms.barred - added)
            attempt[machine, period] = terms
            unneeded = {route for route in kept if (route, period) in spare} - added
            lean[machine, period] = terms._replace(needed=terms.needed - unneeded)
        yield attempt
        if lean != attempt:
            yield lean

    def _cell(self, lot: Lot) -> Cell:
        return int(self._plant.arrays.machine[lot[0]]), lot[1]

    def _empty_lots(self) -> Iterator[Lot]:
        for machine, by_period in enumerate(self._sequences):
            for period, sequence in enumerate(by_period):
                lots = changed_to(self._plant, machine, sequence)
                yield from ((r, period) for r in lots if not self._used[r, period])

    def _terms(self, machine: int, period: int) -> Terms:
        """The lots in use stay, and no other is started whose minimum lot would cost holding."""
        arrays, routes = self._plant.arrays, self._plant.routes(machine)
        needed = frozenset(r for r in self._sequences[machine][period] if self._used[r, period])
        owing = routes.start + np.flatnonzero(arrays.min_lot[routes.start : routes.stop])
        barred = frozenset(owing[arrays.holding_cost[arrays.product[owing], period] > 0].tolist())
        return Terms(needed, barred - needed, 0.0, arrays.capacity.item(machine, period))

    def _safe_terms(self, machine: int, period: int) -> Terms:
        plant, sequence = self._plant, self._sequences[machine][period]
        owing = frozenset(r for r in plant.routes(machine) if plant.arrays.min_lot[r])
        return self._terms(machine, period)._replace(
            barred=owing.difference(started(plant, machine, period, sequence)),
            most_minutes=path_total(plant.arrays.changeover_minutes, sequence),
        )

    def _around(self, cells: Iterable[Cell]) -> Attempt:
        attempt = {}
        for machine, own in groupby(sorted(cells), key=lambda cell: cell[0]):
            periods = [period for _, period in own]
            stop = min(periods[-1] + _MARGIN + 1, self._plant.period_count)
            # Idle periods only pass a setup on, so they should not fix it.
            later = self._used[self._plant.routes(machine), stop : stop + _MOST_IDLE].any(axis=0)
            stop += int((later.cumsum() == 0).sum())
            for period in range(max(periods[0] - _MARGIN, 0), stop):
                attempt[machine, period] = self._terms(machine, period)
        return attempt

    def _solve(self, attempt: Attempt) -> Edit:
        """Empty if the terms cannot be kept, or nothing changes."""
        edit: Edit = {}
        for machine, own in groupby(attempt, key=lambda cell: cell[0]):
            cells, present = list(own), self._sequences[machine]
            first, terms = cells[0][1], tuple(attempt[cell] for cell in cells)
            key = first, terms, present[first : first + len(cells)]
            if key not in self._solved:
                line = self._lines[machine]
                self._solved[key] = line.best(present, first, terms, self._should_stop)
            if (found := self._solved[key]) is None:
                return {}
            edit |= {c: new for c, new in zip(cells, found, strict=True) if new != present[c[1]]}
        return edit

    def _reorderings(
        self, machines: Iterable[int], terms: Callable[[int, int], Terms]
    ) -> list[Edit]:
        """Cut wherever the setup carried over stays the same, so that each stands alone."""
        edits: list[Edit] = []
        for machine in machines:
            if self._is_over():
                break
            attempt = {(machine, t): terms(machine, t) for t in range(self._plant.period_count)}
            for (_, period), sequence in self._solve(attempt).items():
                is_free = period == 0 or self._plant.arrays.starts_clean[machine]
                if is_free or sequence[0] == self._sequences[machine][period][0]:
                    edits.append({})
                edits[-1][machine, period] = sequence
        return edits

    def _removals(self, lots: Iterable[Lot]) -> list[Edit]:
        """Valid edits, in cells of their own, that each take out one of the lots."""
        edits, taken = [], set[Cell]()
        for lot in lots:
            edit = self._without(lot)
            is_valid = not any(any(sequence_faults(self._plant, *c, s)) for c, s in edit.items())
            if is_valid and taken.isdisjoint(edit) and self._change(edit).is_tidier:
                edits.append(edit)
                taken.update(edit)
        return edits

    def _without(self, lot: Lot) -> Edit:
        """If the lot is carried over, its changeover moves to the period that uses it."""
        (machine, period), route = self._cell(lot), lot[0]
        by_period = self._sequences[machine]
        if route not in changed_to(self._plant, machine, by_period[period]):
            return {}
        rest = tuple(r for r in by_period[period] if r != route)
        if self._plant.arrays.starts_clean[machine]:
            return {(machine, period): rest}
        edit, carried = {(machine, period): rest}, rest[-1]
        for later in range(period + 1, len(by_period)):
            sequence = by_period[later]
            if sequence[0] == carried:
                break
            kept = sequence if self._used[sequence[0], later] else sequence[1:]
            edit[machine, later] = (carried, *(r for r in kept if r != carried))
            carried = edit[machine, later][-1]
        return edit

    def _explore(self, attempt: Attempt, tries: int) -> bool:
        """After each refusal, rules out in turn each thing that may have caused it."""
        waiting = deque([attempt])
        for _ in range(tries):
            if not waiting or self._is_over():
                break
            attempt = waiting.popleft()
            change = self._change(edit := self._solve(attempt))
            if change.is_tidier and self._accept(edit):
                return True
            if change.is_tidier or change.money < 0:
                waiting += [attempt | {cell: own} for cell, own in self._stricter(attempt, edit)]
        return False

    def _stricter(self, attempt: Attempt, edit: Edit) -> Iterator[tuple[Cell, Terms]]:
        plant, arrays = self._plant, self._plant.arrays
        for cell, sequence in edit.items():
            terms, present = attempt[cell], self._sequences[cell[0]][cell[1]]
            old, new = (path_total(arrays.changeover_minutes, s) for s in (present, sequence))
            nudge = 10 * _TOLERANCE * arrays.capacity.item(cell)
            if new > old + nudge:
                yield cell, terms._replace(most_minutes=new - nudge)
            if new < old - nudge and arrays.min_utilization[cell[0]]:
                yield cell, terms._replace(least_minutes=new + nudge)
            owed = started(plant, *cell, present)
            for route in started(plant, *cell, sequence):
                if arrays.min_lot[route] and route not in owed:
                    yield cell, terms._replace(barred=terms.barred | {route})

    def _change(self, edit: Edit) -> _Change:
        arrays, totals = self._plant.arrays, [[0.0] * 4, [0.0] * 4]
        for (machine, period), sequence in edit.items():
            for total, own in zip(
                totals, (self._sequences[machine][period], sequence), strict=True
            ):
                total[0] += path_total(arrays.changeover_cost, own)
                total[1] += path_total(arrays.changeover_minutes, own)
                total[2] += len(lots := changed_to(self._plant, machine, own))
                total[3] += sum(not self._used[route, period] for route in lots)
        money, minutes, changeovers, empty_lots = (
            0.0 if abs(new - old) <= _TOLERANCE * old else new - old
            for old, new in zip(*totals, strict=True)
        )
        return _Change(money, minutes, round(changeovers), round(empty_lots))

    def _accept_most(self, edits: list[Edit]) -> None:
        """Tries independent edits together, then by halves. It leaves trials for later steps."""
        tidier = [edit for edit in edits if self._change(edit).is_tidier]
        tidier = [edit for edit in tidier if frozenset(edit.items()) not in self._refused]
        tidier.sort(key=lambda edit: self._change(edit)[1:])
        waiting, reserve = deque([tidier] if tidier else []), self._trials // 2
        while waiting and self._trials > reserve and not self._should_stop():
            group = waiting.popleft()
            together = {cell: sequence for edit in group for cell, sequence in edit.items()}
            if not self._accept(together) and (half := len(group) // 2):
                waiting += [group[:half], group[half:]]

    def _accept(self, edit: Edit) -> bool:
        if (key := frozenset(edit.items())) in self._refused:
            return False
        # An accepted edit is never needed again either, unless edits are going round in a circle.
        self._refused.add(key)
        edited = tuple(
            tuple(edit.get((machine, period), old) for period, old in enumerate(by_period))
            for machine, by_period in enumerate(self._sequences)
        )
        if any(schedule_faults(self._plant, edited)):
            return False
        self._trials -= 1
        cost, used = self._judge(edited)
        if cost > self._cost + _TOLERANCE * abs(self._cost):
            return False
        self._sequences, self._cost, self._used = edited, min(cost, self._cost), used
        return True
