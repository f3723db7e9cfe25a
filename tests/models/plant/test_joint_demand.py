import numpy as np
import pytest
from scipy import stats

import lotwise
from models.plant.build import build_plant
from models.plant.quantiles import quantiles, true_mean
from models.plant.scenarios import build_scenarios, mean_scenario
from models.replanning import next_request
from models.schema import InvalidRequest, parse_request
from tests.models.plant.test_scenarios import LEVELS, distribution
from tests.models.plants import machine, plant, product

NORMAL = {"distribution": "normal", "mean": 100, "std": 10}
PAST = {"A": [10, 30, 20, 0], "B": [1, 3, 2, 40]}


def request_with(demands=(NORMAL,) * 3, periods=3, **scenarios):
    products = [product(name, demand) for name, demand in zip("ABC", demands, strict=True)]
    return parse_request(plant(periods, products, machine("ABC"), scenarios=scenarios))


def demand_of(request):
    return build_scenarios(request, build_plant(request)).demand


@pytest.mark.parametrize("sampling", ["latin_hypercube", "monte_carlo"])
@pytest.mark.parametrize(("products", "periods"), [(0.6, 0.5), (-0.5, -0.4), (1, 0), (0, 1)])
def test_correlations_are_as_asked_and_marginals_stay(sampling, products, periods):
    correlation = {"products": products, "periods": periods}
    demand = demand_of(request_with(count=8000, sampling=sampling, correlation=correlation))
    lags = np.abs(np.subtract.outer(range(3), range(3)))
    expected = np.kron(np.where(np.eye(3), 1, products), float(periods) ** lags)
    assert np.corrcoef(demand.reshape(8000, -1).T) == pytest.approx(expected, abs=0.04)
    assert demand.mean(axis=0) == pytest.approx(100, abs=0.4)
    assert demand.std(axis=0) == pytest.approx(10, abs=0.3)


def test_correlation_only_reorders_a_latin_hypercube():
    plain, tied = demand_of(request_with()), demand_of(request_with(correlation={"products": 0.7}))
    assert (np.sort(plain, axis=0) == np.sort(tied, axis=0)).all()
    assert (demand_of(request_with(correlation={})) == plain).all()


def test_history_repeats_whole_periods_equally_often():
    request = request_with((None, 999, 5), history=PAST)
    periods, counts = np.unique(demand_of(request)[..., 1], axis=0, return_counts=True)
    assert periods.tolist() == [[0, 40, 5], [10, 1, 5], [20, 2, 5], [30, 3, 5]]
    assert counts.tolist() == [50] * 4
    assert mean_scenario(request, build_plant(request)).demand[0, :, 0].tolist() == [15, 11.5, 5]


def test_busy_past_periods_go_with_high_drawn_demand():
    correlation = {"products": 0.9, "periods": 0.9}
    demand = demand_of(request_with((None, None, NORMAL), history=PAST, correlation=correlation))
    total = demand[:, :2].sum(axis=1)
    assert np.corrcoef(total[:, 0], demand[:, 2, 0])[0, 1] > 0.7
    assert np.corrcoef(total[:, 0], total[:, 1])[0, 1] > 0.7


def test_a_history_is_solved_priced_afresh_and_replanned():
    request = request_with((None, None, 5), history=PAST, count=8)
    result = lotwise.solve(request)
    assert result.kpis.fresh_cost.draws >= 20
    stock = {name: {"initial_inventory": 0} for name in "ABC"}
    stock["B"]["demand"] = 7
    moved = next_request(request, result, {"products": stock})
    assert moved.scenarios.history == {"A": PAST["A"]}
    assert (demand_of(moved)[:, 1] == 7).all()


@pytest.mark.parametrize(
    ("scenarios", "field"),
    [
        ({"history": PAST | {"C": [1]}}, "scenarios.history.C"),
        ({"history": {"Z": [1]}}, "scenarios.history.Z"),
        ({"history": {"A": []}}, "scenarios.history.A"),
        ({"correlation": {"products": -0.6}}, "scenarios.correlation.products"),
        ({"correlation": {"period": 0.5}}, "scenarios.correlation.period"),
        ({"explicit": [{}], "history": PAST}, "scenarios.history"),
        ({"demands": (None, None, 1), "history": {"A": [1]}}, "products[1].demand"),
        (
            {"demands": (None, None, 1), "history": PAST, "periods": 400, "count": 20_000},
            "scenarios.count",
        ),
    ],
)
def test_faults_name_their_field(scenarios, field):
    with pytest.raises(InvalidRequest) as refused:
        request_with(**scenarios)
    assert field in [error.field for error in refused.value.errors]


@pytest.mark.parametrize(("mean", "std"), [(0.3, 1), (40, 9), (3000, 2500), (5e6, 1e6)])
def test_negative_binomial_matches_scipy(mean, std):
    given = distribution("negative_binomial", {"mean": mean, "std": std})
    reference = stats.nbinom(mean**2 / (std**2 - mean), mean / std**2)
    assert quantiles(given, LEVELS) == pytest.approx(reference.ppf(LEVELS), rel=1e-6)


def test_zero_inflated_gamma_has_its_stated_moments():
    given = distribution("zero_inflated_gamma", {"mean": 30, "std": 60, "zero_share": 0.7})
    values = quantiles(given, (np.arange(100_000)[:, None] + 0.5) / 100_000)
    assert (values.mean(), values.std(), (values == 0).mean()) == pytest.approx((30, 60, 0.7), 1e-3)
    assert true_mean(given, 1) == [30]


@pytest.mark.parametrize("mean", [0, 1e-9, 1, 1e12])
@pytest.mark.parametrize("std", [0, 1e-9, 1, 1e12])
def test_extreme_parameters_give_finite_draws(mean, std):
    levels, moments = np.array([[1e-15], [0.5], [1 - 1e-15]]), {"mean": mean, "std": std}
    for given in (
        distribution("negative_binomial", moments),
        *(distribution("zero_inflated_gamma", moments | {"zero_share": z}) for z in (0, 0.5, 1)),
    ):
        values = quantiles(given, levels)
        assert np.isfinite(values).all() and (values >= 0).all()
