"""A pytest plugin that keeps every xdist worker busy until the end of the run."""

import itertools
import zlib

import pytest

# A worker starts a test only once it knows the next one.
TESTS_PER_WORKER = 2


def stated_seconds(item):
    return max((seconds for mark in item.iter_markers("long") for seconds in mark.args), default=0)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """The longest tests start first, each with a short one queued behind it. The rest are mixed,
    the same way every time, so that a file of CPU-bound tests does not fill all workers at once."""
    if not hasattr(config, "workerinput"):
        return
    items.sort(key=lambda item: (-stated_seconds(item), zlib.crc32(item.nodeid.encode())))
    long = [item for item in items if item.get_closest_marker("long")]
    short = [item for item in items if not item.get_closest_marker("long")]
    items[:] = [item for pair in itertools.zip_longest(long, short) for item in pair if item]


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """xdist's own deals out runs of consecutive tests, and so gives one worker the longest dozen.
    Its --maxschedchunk is newer than Debian 12."""
    from xdist.scheduler import LoadScheduling

    class OneAtATime(LoadScheduling):
        def _send_tests(self, node, num):
            super()._send_tests(node, min(num, TESTS_PER_WORKER - len(self.node2pending[node])))

    return OneAtATime(config, log) if config.getvalue("dist") == "load" else None
