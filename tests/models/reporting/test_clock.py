"""The shares of the time limit, on a machine whose steps take a given time."""

import math

import pytest

import lotwise
from benchmarks.generated import generated_plant, varied
from models import planning
from models.orders import policy
from models.pricing import pricer
from models.reporting import clock, fresh, rehearsal
from tests.models.plants import with_options

PLANT = generated_plant(3, 1, 30, 4)


@pytest.fixture
def solve(monkeypatch, work_clock):
    """Each linear program takes `seconds`, and the search takes all that it is given."""
    real_lots = pricer.best_lots

    def improve(_scheduler, deadline):
        work_clock.now = max(work_clock.now, deadline)

    def solved(request, limit, seconds):
        def best_lots(*arguments):
            work_clock.now += seconds
            return real_lots(*arguments)

        for module in (pricer, policy):
            monkeypatch.setattr(module, "best_lots", best_lots)
        return lotwise.solve(with_options(request, time_limit_seconds=limit), threads=1)

    for scheduler in (planning.Scheduler, planning.BatchScheduler):
        monkeypatch.setattr(scheduler, "improve", improve)
        monkeypatch.setattr(scheduler, "break_ties", lambda *_: None)
    return solved


def too_short(result):
    return [w.message for w in result.warnings if w.code == "time_limit_too_short"]


def test_a_slower_machine_keeps_more_time_back(solve):
    quick, slow = (solve(PLANT, 20, seconds) for seconds in (0.03, 0.3))
    assert quick.seconds.solve > 15 > 10 > slow.seconds.solve > 2
    for result in (quick, slow):
        assert result.seconds.total <= 20
        assert not too_short(result)


def test_the_least_time_is_named_and_holds(solve):
    rushed = solve(PLANT, 2, 0.3)
    least = float(too_short(rushed)[0].split("at least ")[1].split()[0])
    assert least == pytest.approx(rushed.seconds.total, abs=0.2)
    assert (rushed.outlook.paths, rushed.kpis.fresh_cost.draws) == (20, 20)
    assert not too_short(solve(PLANT, least, 0.3))


def test_refinements_that_do_not_fit_are_left_out(solve, monkeypatch):
    needs = clock.Needs(0, horizon=50, paths=1, annealing=50, fresh=0, tables=0, writing=0)
    monkeypatch.setattr(rehearsal, "_needs", lambda *_: needs)
    annealed, real_annealing = [], policy.annealed_lots
    monkeypatch.setattr(policy, "whole_horizon", None)

    def annealed_lots(window, *arguments):
        annealed.append(window.first)
        return real_annealing(window, *arguments)

    monkeypatch.setattr(policy, "annealed_lots", annealed_lots)
    result = solve(varied(generated_plant(3, 1, 30, 4), "batches"), 2, 0.1)
    assert set(annealed) == {0}
    assert min(result.outlook.fill_rate.values()) > 0.8


def test_a_large_plant_settles_for_a_few_slow_fresh_draws(solve, monkeypatch):
    monkeypatch.setattr(fresh, "_CELLS_FOR_A_TRIAL", 0)
    request = with_options(PLANT, outlook=False)
    draws = [solve(request, 0.01, seconds).kpis.fresh_cost.draws for seconds in (0.1, 1)]
    assert draws == [20, 4]
    assert solve(request, 0.01, 10).kpis.fresh_cost is None


@pytest.mark.parametrize("variations", [(), ("certain",)])
def test_hard_programs_spare_the_orders_the_whole_horizon(solve, monkeypatch, variations):
    monkeypatch.setattr(pricer, "is_hard", lambda *_: True)
    needs = clock.Needs(0, horizon=2, paths=0, annealing=0, fresh=0, tables=0, writing=0)
    monkeypatch.setattr(rehearsal, "_needs", lambda *_: needs)
    planned, real_lots = [], policy.fractional_lots

    def fractional_lots(window, threads):
        planned.append(window.plant.period_count)
        return real_lots(window, threads)

    monkeypatch.setattr(policy, "fractional_lots", fractional_lots)
    request = with_options(varied(generated_plant(3, 1, 30, 4), *variations), outlook=False)
    assert solve(request, 20, 0).production_orders
    assert max(planned) < 30


def test_an_outlook_that_would_pass_the_promised_limit_has_fewer_paths(solve):
    assert solve(PLANT, 20, 1).outlook.paths == 5
    assert solve(PLANT, 2, 0.1).outlook.paths == 20


def test_an_endless_allowance_affords_everything():
    allowance = clock.Allowance(math.inf, seconds_each=1e9)
    assert (allowance.affords(980), allowance.affords(500, just_done=20)) == (980, 500)
    assert not allowance.is_over()
