"""What happens when the suite is collected and no solver is named."""

import pytest

from ucverify.testing.session import RUN, is_of_the_suite

_ADVICE = "name the solver to test, as in: pytest --pyargs ucverify.testing --ucverify-solver mine.py:solve"


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    ours = list(filter(is_of_the_suite, items))
    if RUN in config.stash or not ours:
        return
    if len(ours) == len(items):
        raise pytest.UsageError(_ADVICE)
    for item in ours:
        item.add_marker(pytest.mark.skip(reason=_ADVICE))
