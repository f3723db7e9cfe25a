"""Against a real Odoo 19, whose database it fills with records. Only `make test-odoo` runs it."""

import os
from contextlib import closing

import pytest

from tests.app.erp.live.nights import run_nights
from tests.app.erp.live.situations import SITUATIONS
from tests.app.erp.live.works import Works
from tests.app.erp.odoo.clerk import OdooClerk


@pytest.fixture
def works(lotwise, tmp_path):
    address = os.environ["TEST_ODOO_URL"], os.environ.get("TEST_ODOO_DATABASE") or None
    with closing(OdooClerk(*address, os.environ["LOTWISE_ERP_SECRET"])) as clerk:
        yield Works(clerk, lotwise, tmp_path)


@pytest.mark.parametrize("situation", SITUATIONS)
def test_situation(works, situation):
    situation(works)


def test_nights(works):
    print(dict(run_nights(works)))
