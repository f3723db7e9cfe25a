"""The situations and the nights, against a real trytond. `make test-nights` runs 30."""

from contextlib import closing

import pytest

from tests.app.erp.live.nights import run_nights
from tests.app.erp.live.situations import FRIDAY, MONDAY, SITUATIONS, drafted, one_product
from tests.app.erp.live.works import Works
from tests.app.erp.tryton.clerk import TrytonClerk
from tests.app.erp.tryton.installation import PASSWORD
from tests.app.erp.tryton.server import TrytonServer
from tests.support.commands import Sandbox


@pytest.fixture(scope="module")
def clerk(tmp_path_factory):
    with (
        pytest.MonkeyPatch.context() as patch,
        closing(Sandbox(tmp_path_factory.mktemp("tryton"))) as sandbox,
    ):
        patch.setenv("no_proxy", "127.0.0.1")
        with closing(TrytonClerk(TrytonServer(sandbox).url)) as clerk:
            yield clerk


@pytest.fixture
def works(clerk, lotwise, tmp_path, monkeypatch):
    monkeypatch.setenv("LOTWISE_ERP_SECRET", PASSWORD)
    return Works(clerk, lotwise, tmp_path)


@pytest.mark.parametrize("situation", SITUATIONS)
def test_situation(works, situation):
    situation(works)


def test_a_rule_that_shows_all_outweighs_one_that_hides(works):
    clerk = works.clerk
    one_product(works)
    [group] = clerk.call("res.group", "search", [("name", "=", "Production")], 0, None, None)
    everything = {"name": "All", "model": "sale.sale", "global_p": False}
    everything |= {"groups": [("add", [group])], "rules": [("create", [{"domain": "[]"}])]}
    rules = clerk.call("ir.rule.group", "create", [everything])
    with clerk.seeing_own_sales_only():
        clerk.sell(works.code("PAD"), 10, FRIDAY)
        works.run(MONDAY)
    clerk.call("ir.rule.group", "delete", rules)
    assert drafted(works) == [(10, MONDAY)]


def test_nights(works):
    print(dict(run_nights(works)))
