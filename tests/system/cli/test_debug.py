"""`config debug` turns the debug log on and off, for one port and while the daemon runs."""

from lab import holds, wait_for
from support.cli import run


def test_it_tells_the_story_of_one_port(lab, make_fast_link):
    a, b = make_fast_link("Ethernet0")
    make_fast_link("Ethernet4")
    daemon = a.switch.syncd
    assert "debug:" not in daemon.log

    run(a.switch, "config", "debug", "on", a.name)
    wait_for(lambda: "Ethernet0: debug: rx adv" in daemon.log)
    lab.cut(b, a)
    wait_for(lambda: "-> disable: " in daemon.log)
    assert "Ethernet0: debug: timer: " in daemon.log
    assert "Ethernet4: debug:" not in daemon.log

    run(a.switch, "config", "debug", "off")
    wait_for(lambda: "Ethernet0: debug: off" in daemon.log)
    lines = daemon.log.count("debug:")
    holds(lambda: daemon.log.count("debug:") == lines, 2)
