"""Most made-up cases start in January 2027, and must not fall into the past as the years go by.

conftest.py runs this, and puts its folder on PYTHONPATH, so that every Python that a test starts runs it too.
"""

import sys
from datetime import date
from types import ModuleType

clock = sys.modules["ssoa.clock"] = ModuleType("ssoa.clock")
clock.today = lambda: date(2026, 12, 24)
