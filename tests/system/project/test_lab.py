"""The lab's own faults are what the tests take them for."""

import os

import pytest

from lab import wait_for
from lab.traffic import DATA_ETHERTYPE, DATA_HEADER, open_socket, read_queued


@pytest.fixture
def one_core():
    """Frames that are sent from different cores may overtake each other."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    yield
    os.sched_setaffinity(0, cores)


@pytest.mark.parametrize("percent", [1, 25, 100])
def test_loss_is_exact_and_its_seed_repeats_it(lab, one_core, percent):
    a, b = lab.link(lab.switch("a", start=False), lab.switch("b", start=False), "eth1")

    def lost_of_100(seed):
        lab.plant.spoil(a, percent, longer_than=100, seed=seed)
        with open_socket(a.switch.namespace, a.name, 0) as sender, \
                open_socket(b.switch.namespace, b.name, DATA_ETHERTYPE) as receiver:
            for number in range(100):
                sender.send(DATA_HEADER + bytes([number]) * 200)
            sender.send(DATA_HEADER + bytes([100]) * 46)  # Too short to be lost.
            arrived = set()
            wait_for(lambda: arrived.update(frame[-1] for frame in read_queued(receiver))
                     or 100 in arrived)
        return set(range(100)) - arrived

    first = lost_of_100(seed=1)
    assert len(first) == percent and lost_of_100(seed=1) == first
    assert percent == 100 or lost_of_100(seed=2) != first
