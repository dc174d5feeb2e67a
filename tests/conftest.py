from collections import OrderedDict

import pytest
from hypothesis import settings

from xl_reserving.engine.core import cache

# Property tests are seeded and quick.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture
def empty_cache(monkeypatch):
    monkeypatch.setattr(cache, "_kept", OrderedDict())
