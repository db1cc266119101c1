"""The Great Expectations suite of each input table.

The suites are built from the data dictionary, so that they cannot fall behind it. A case adds its own expectations
in `expectations/<table>.json` or `.yaml`, in the same form.
"""

from ssoa.expectations.suites import Expectation, suite_for

__all__ = ["Expectation", "suite_for"]
