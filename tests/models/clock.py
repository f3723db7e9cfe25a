"""A clock that counts work, so that a time limit means the same on any machine."""

from importlib import import_module

from models.orders.batches import BatchChain
from models.solvers.bounds.lots import PricedLots
from models.solvers.search.chain import Chain
from tests.models.plants import ROOT

SECONDS_A_READING = 1e-5
SECONDS_A_MOVE = 2e-5
SECONDS_A_CLIMB = 3e-3
READERS = [
    import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    for path in (ROOT / "models").rglob("*.py")
    if "time.monotonic()" in path.read_text()
]


class WorkClock:
    """Stands in for the `time` module. Only readings and the solvers' steps make time pass."""

    def __init__(self, monkeypatch):
        self.now = 1.0
        for chain in (Chain, BatchChain):
            monkeypatch.setattr(chain, "advance", self._timed(chain.advance))
        monkeypatch.setattr(PricedLots, "climb", self._timed_climb(PricedLots.climb))
        for module in READERS:
            monkeypatch.setattr(module, "time", self)

    def _timed(self, advance):
        def timed_advance(*arguments):
            self.now += SECONDS_A_MOVE * arguments[-1]
            return advance(*arguments)

        return timed_advance

    def _timed_climb(self, climb):
        def timed_climb(*arguments):
            self.now += SECONDS_A_CLIMB
            climb(*arguments)

        return timed_climb

    def monotonic(self):
        self.now += SECONDS_A_READING
        return self.now
