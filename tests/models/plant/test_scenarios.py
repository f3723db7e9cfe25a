import numpy as np
import pytest
from scipy import stats

from models.plant.build import build_plant
from models.plant.quantiles import quantiles, true_mean
from models.plant.scenarios import Stream, build_scenarios, draw
from models.schema import parse_request
from tests.models.plants import machine, plant, product

LEVELS = np.linspace(0.001, 0.999, 41)[:, None]
REFERENCES = [
    ("weibull", {"scale": 518, "shape": 1.51}, stats.weibull_min(1.51, scale=518)),
    ("gamma", {"mean": 10, "std": 5}, stats.gamma(4, scale=2.5)),
    ("lognormal", {"mean": 2, "std": 2}, stats.lognorm(np.log(2) ** 0.5, scale=2**0.5)),
    ("normal", {"mean": 100, "std": 5}, stats.norm(100, 5)),
    ("truncated_normal", {"mean": 1, "std": 1, "low": 0, "high": 3}, stats.truncnorm(-1, 2, 1)),
    ("truncated_normal", {"mean": 0, "std": 1, "low": 50, "high": 60}, stats.truncnorm(50, 60)),
    ("uniform", {"low": 2, "high": 5}, stats.uniform(2, 3)),
    ("triangular", {"low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
    ("poisson", {"mean": 3.5}, stats.poisson(3.5)),
    ("poisson", {"mean": 4e6}, stats.poisson(4e6)),
    ("empirical", {"values": [3, 1, 2]}, stats.randint(1, 4)),
]


def parsed(demand, periods=1, line=None, **fields):
    return parse_request(plant(periods, [product("A", demand)], line or machine("A"), **fields))


def distribution(name, parameters):
    return parsed({"distribution": name} | parameters).products[0].demand


def scenarios_of(request):
    return build_scenarios(request, build_plant(request))


@pytest.mark.parametrize(("name", "parameters", "reference"), REFERENCES)
def test_quantiles_and_means_match_scipy(name, parameters, reference):
    given = distribution(name, parameters)
    assert quantiles(given, LEVELS) == pytest.approx(reference.ppf(LEVELS), rel=1e-6)
    assert true_mean(given, 1) == pytest.approx([reference.mean()], rel=1e-6)


def test_negative_normal_draws_become_zero_and_raise_the_mean():
    given = distribution("normal", {"mean": 0, "std": 1})
    assert quantiles(given, LEVELS).min() == 0
    assert true_mean(given, 1) == pytest.approx([(2 * np.pi) ** -0.5])


@pytest.mark.parametrize(
    ("name", "parameters", "value"),
    [
        ("gamma", {"mean": 4, "std": 0}, 4),
        ("gamma", {"mean": 0, "std": 3}, 0),
        ("lognormal", {"mean": 4, "std": 0}, 4),
        ("lognormal", {"mean": 0, "std": 3}, 0),
        ("normal", {"mean": 0, "std": 0}, 0),
        ("truncated_normal", {"mean": 4, "std": 0, "low": 5, "high": 6}, 5),
        ("truncated_normal", {"mean": 4, "std": 1, "low": 5, "high": 5}, 5),
        ("triangular", {"low": 2, "mode": 2, "high": 2}, 2),
        ("poisson", {"mean": 0}, 0),
    ],
)
def test_a_distribution_without_spread_gives_one_scenario(name, parameters, value):
    request = parsed({"distribution": name} | parameters)
    assert scenarios_of(request).demand.tolist() == [[[value]]]
    assert true_mean(request.products[0].demand, 1).tolist() == [value]


@pytest.mark.parametrize(("sampling", "even"), [("latin_hypercube", True), ("monte_carlo", False)])
def test_latin_hypercube_fills_every_stratum(sampling, even):
    demand = {"distribution": "uniform", "low": 0, "high": 50}
    drawn = scenarios_of(parsed(demand, 2, scenarios={"count": 50, "sampling": sampling})).demand
    assert (np.sort(drawn.astype(int), axis=0) == np.arange(50)[:, None, None]).all() == even
    assert abs(np.corrcoef(drawn[:, 0].T)[0, 1]) < 0.5


def test_draws_follow_the_seed_and_fresh_ones_differ():
    demand = {"distribution": "gamma", "mean": [5, 500], "std": 1}
    request = parsed(demand, 2, scenarios={"sampling": "monte_carlo"})
    first = scenarios_of(request).demand
    assert first.mean(axis=0) == pytest.approx(np.array([[5, 500]]), abs=0.3)
    assert len(first) == 200
    assert (first == scenarios_of(request).demand).all()
    assert (first != draw(request, build_plant(request), 200, (Stream.FRESH,)).demand).all()


def test_a_time_factor_is_never_zero():
    line = machine("A", time_factor={"distribution": "normal", "mean": 0.1, "std": 1})
    assert scenarios_of(parsed(5, line=line)).minutes_per_unit.min() == 0.01
