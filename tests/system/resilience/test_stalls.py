"""Time during which something was not running is nobody's fault."""

import fcntl
import glob
import os
import threading
import time

import pytest

from lab import holds, wait_for
from lab.traffic import Tap, data_flows

# Longer than the entry timer and the echo timer at an interval of 1 s.
STALL_S = 16
DAY_S = 86400


def test_a_stalled_daemon_blames_nobody(make_link):
    """Field case 1. A classic peer blocks, and says so among the frames that queue."""
    a, b = make_link(extensions="off")
    b.switch.syncd.pause()
    wait_for(a.is_blocked)
    b.switch.syncd.resume()
    wait_for(lambda: a.is_two_way() and b.is_two_way() and data_flows(a, b))
    assert "reason neighbor_silent" not in b.switch.syncd.log
    assert "reason no_echo" not in b.switch.syncd.log


@pytest.mark.parametrize("fast_interval_ms", [0, 300])
def test_both_ends_stall_together(make_link, fast_interval_ms):
    """Field case 1."""
    a, b = make_link(fast_interval_ms=fast_interval_ms)
    for port in (a, b):
        port.switch.syncd.pause()
    holds(a.is_two_way, STALL_S)
    for port in (a, b):
        port.switch.syncd.resume()
    holds(lambda: a.is_forwarding() and b.is_forwarding(), STALL_S)
    assert "one-way" not in a.switch.syncd.log + b.switch.syncd.log


def test_redis_is_busy_for_thirty_seconds(lab, make_link, make_fast_link):
    """Field case 10. On the fast link, frames that were late would block the port."""
    a, b = make_fast_link("Ethernet0")
    failing_far, failing = make_link("Ethernet4")
    script = "local t = redis.call('TIME')[1] repeat until redis.call('TIME')[1] - t > 30"
    hog = threading.Thread(target=b.switch.redis.client().eval, args=(script, 0))
    hog.start()
    lab.cut(failing_far, failing)
    holds(a.is_two_way, 28)
    assert failing_far.is_blocked()
    hog.join()
    wait_for(failing.is_blocked)
    assert b.is_two_way()
    assert "Ethernet0: one-way" not in a.switch.syncd.log


def test_a_log_that_nobody_reads_stops_nothing(lab):
    a, b = lab.link(lab.switch("a", start=False), lab.switch("b"), "eth1")
    pipe_path = a.switch.directory / "full"
    os.mkfifo(pipe_path)
    pipe = os.open(pipe_path, os.O_RDWR)
    os.write(pipe, bytes(fcntl.fcntl(pipe, fcntl.F_GETPIPE_SZ)))
    log_path, a.switch.syncd.log_path = a.switch.syncd.log_path, pipe_path
    a.switch.start()
    a.switch.syncd.log_path = log_path

    for port in (a, b):
        port.switch.enable(fast_interval_ms=300)
        port.enable()
    wait_for(lambda: a.is_two_way() and a.get("interval_ms") == "300")
    lab.cut(a, b)
    wait_for(a.is_blocked)
    lab.mend(a, b)
    wait_for(a.is_two_way)
    a.switch.syncd.stop()
    os.close(pipe)


def test_the_wall_clock_steps(lab, link):
    """Field case 12."""
    a, b = link
    offset_file = b.switch.directory / "clock"

    def step(seconds):
        offset_file.with_suffix(".new").write_text(f"{seconds:+d}")
        offset_file.with_suffix(".new").replace(offset_file)

    def age(offset):
        return time.time() + offset - int(b.get("since"))

    step(0)
    b.switch.syncd.stop()
    b.switch.syncd.environment = {
        "LD_PRELOAD": glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")[0],
        "FAKETIME_TIMESTAMP_FILE": str(offset_file), "FAKETIME_NO_CACHE": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1", "ASAN_OPTIONS": "verify_asan_link_order=0"}
    b.switch.syncd.start()
    wait_for(lambda: a.is_two_way() and b.is_two_way())

    for offset in (DAY_S, -DAY_S, 0):
        step(offset)
        wait_for(lambda: 0 <= age(offset) < 600)
        with Tap(lab, b) as tap:
            wait_for(lambda: len(tap.dldp("advertisement")) >= 4)
            assert not tap.dldp("probe")
        assert a.is_two_way() and b.is_two_way()
