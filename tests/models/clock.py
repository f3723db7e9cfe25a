"""A clock that counts work, so that a time limit means the same on any machine."""

from importlib import import_module

from models.orders.batches import BatchChain
from models.solvers.search.chain import Chain
from tests.models.plants import ROOT

SECONDS_A_READING = 1e-5
SECONDS_A_MOVE = 2e-5
READERS = [
    import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    for path in (ROOT / "models").rglob("*.py")
    if "time.monotonic" in path.read_text()
]


class WorkClock:
    """Stands in for the `time` module. Only readings and the search's moves make time pass."""

    def __init__(self, monkeypatch):
        self.now = 1.0
        for chain in (Chain, BatchChain):
            monkeypatch.setattr(chain, "advance", self._timed(chain.advance))
        for module in READERS:
            monkeypatch.setattr(module, "time", self)

    def _timed(self, advance):
        def timed_advance(*arguments):
            advance(*arguments)
            self.now += SECONDS_A_MOVE * arguments[-1]

        return timed_advance

    def monotonic(self):
        self.now += SECONDS_A_READING
        return self.now
