"""A clock that counts work, so that a time limit means the same on any machine."""

from importlib import import_module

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
        self.now, advance = 1.0, Chain.advance

        def timed_advance(chain, temperature, move_count):
            advance(chain, temperature, move_count)
            self.now += SECONDS_A_MOVE * move_count

        monkeypatch.setattr(Chain, "advance", timed_advance)
        for module in READERS:
            monkeypatch.setattr(module, "time", self)

    def monotonic(self):
        self.now += SECONDS_A_READING
        return self.now
