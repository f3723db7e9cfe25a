"""What is run against each real ERP, written once. A clerk does the people's part."""

import pytest

pytest.register_assert_rewrite(f"{__name__}.nights", f"{__name__}.situations", f"{__name__}.works")
