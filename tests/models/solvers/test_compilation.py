"""An installation that has not compiled yet. The tests hold the lock, so it never does."""

import shutil

import pytest
from filelock import FileLock

import lotwise
from app.cli.display.progress import show_chunks, show_progress
from models.kernels import cache
from models.schema import parse_request
from tests.models import brute_force
from tests.models.plants import case


@pytest.fixture(autouse=True)
def new_installation(tmp_path, monkeypatch):
    compiled = cache.directory()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    cache.directory.cache_clear()
    cache.directory().mkdir(parents=True)
    with FileLock(cache.directory() / "lock"):
        yield lambda: shutil.copytree(compiled, cache.directory(), dirs_exist_ok=True)
    cache.directory.cache_clear()


def test_it_says_that_it_is_compiling_and_has_a_valid_plan_at_its_limit(work_clock):
    def run_out_of_time(progress):
        work_clock.now += 60 * progress.compiling

    request = case("brake-10")
    result = lotwise.solve(request, on_progress=run_out_of_time)
    assert "not_compiled" in [warning.code for warning in result.warnings]
    assert result.lower_bound <= 1915987.18 <= result.expected_cost + 0.02
    assert result.expected_cost == pytest.approx(
        brute_force.expected_cost(request, result.schedule)
    )


def test_the_command_says_at_once_that_it_is_compiling(capsys):
    with show_progress(parse_request(case("brake")), quiet=False) as (show, _):
        for seconds, compiling in ((0.1, False), (0.3, True), (0.5, True)):
            show(lotwise.Progress(best_cost=1, elapsed_seconds=seconds, compiling=compiling))
    assert ["compiling" in line for line in capsys.readouterr().err.splitlines()] == [False, True]
    with show_chunks(1, quiet=False):
        assert "Compiling" in capsys.readouterr().err


def test_the_mip_proves_a_small_plant_meanwhile():
    result = lotwise.solve(case("brake-mean"))
    assert (result.method, result.status, result.warnings) == ("extensive", "optimal", [])


def test_the_fast_method_takes_over_once_it_is_compiled(new_installation):
    reports = []

    def finish_compiling(progress):
        if progress.compiling and not any(reports):
            new_installation()
        reports.append(progress.compiling)

    result = lotwise.solve(case("brake"), on_progress=finish_compiling)
    assert (result.method, result.status, result.warnings) == ("decomposition", "optimal", [])
    assert (any(reports), reports[-1]) == (True, False)
