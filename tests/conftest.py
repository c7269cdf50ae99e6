import signal

import pytest
from hypothesis import settings

# A shell's `&` starts us with Ctrl-C ignored, and the processes that the tests interrupt would inherit that.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _wide_terminal(monkeypatch):
    """Text must not wrap by the width of the terminal that the tests happen to run in."""
    monkeypatch.setenv("COLUMNS", "200")
