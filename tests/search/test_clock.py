import pytest

from tierwise.core.progress import watching
from tierwise.search.clock import Clock, OutOfTimeError


def test_a_search_whose_time_is_up_still_lets_its_watcher_end_the_job():
    stages = []
    with watching(lambda stage, _: stages.append(stage)), pytest.raises(OutOfTimeError):
        Clock(0).tick("Searching")
    assert stages == ["Searching"]
