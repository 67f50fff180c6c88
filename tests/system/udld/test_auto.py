"""Choosing between DLDP and UDLD: `protocol auto`, changes of the setting, and authentication."""

import pytest

from lab import frames, holds, wait_for
from lab.traffic import Stream, data_flows, is_sealed
from support.udld import ECHO, FLUSH, PROBE, RSY, Cisco, make_frame


def speak(protocol, *ports):
    return all(port.is_two_way() and port.get("protocol") == protocol for port in ports)


@pytest.fixture
def cisco(lab):
    """At the far end of a port on auto."""
    port = lab.port(lab.switch("a"), "eth1")
    with Cisco(lab, port) as cisco:
        port.switch.enable(protocol="auto", interval=1)
        port.enable()
        wait_for(lambda: cisco.dldp() and port.is_forwarding())
        yield cisco


def test_auto_speaks_udld_only_between_a_neighbors_probe_and_its_flush(cisco):
    port = cisco.port
    cisco.inject(make_frame(ECHO, 0))
    cisco.inject(make_frame()[:-1])
    wait_for(lambda: port.counter("drop_udld_length"))
    holds(lambda: not cisco.heard(), 3)

    cisco.come_up()
    cisco.forget()
    holds(lambda: speak("udld", port) and not cisco.dldp(), 3)

    cisco.inject(make_frame(FLUSH))
    wait_for(lambda: cisco.dldp() and port.get("protocol") == "dldp")
    cisco.forget()
    holds(lambda: not cisco.heard(), 3)
    assert "stopped" not in " ".join(port.switch.state_db.hvals("DLDP_HISTORY_TABLE|eth1"))


def test_in_normal_mode_auto_falls_silent_when_it_stops_hearing(cisco):
    cisco.port.configure(work_mode="normal")
    appl_db = cisco.port.switch.appl_db
    wait_for(lambda: appl_db.hget("DLDP_PORT_TABLE:eth1", "work_mode") == "normal")
    cisco.come_up(interval=2)
    wait_for(lambda: cisco.heard(FLUSH))
    holds(lambda: cisco.heard()[-1].opcode == FLUSH and cisco.port.is_forwarding(), 3)
    assert sum(not frame.echo for frame in cisco.heard(PROBE)) <= 1


def test_a_block_under_udld_is_lifted_by_a_dldp_neighbor(lab, cisco):
    port = cisco.port
    cisco.come_up(interval=2)
    wait_for(port.is_blocked)
    cisco.forget()
    wait_for(lambda: len(cisco.heard(PROBE)) > 1)

    other = lab.port(lab.switch("b"), "eth1")
    other.switch.enable(interval=1)
    other.enable()
    lab.connect(port, other)
    wait_for(lambda: speak("dldp", port, other))
    assert data_flows(port, other)


def test_after_a_crash_auto_asks_its_udld_neighbor_and_gives_up_in_time(cisco):
    cisco.come_up(interval=90)
    cisco.port.switch.syncd.kill()
    cisco.forget()
    cisco.port.switch.syncd.start()
    wait_for(lambda: cisco.heard(FLUSH) and cisco.dldp())
    assert 1 <= len(cisco.heard(PROBE)) <= 5
    assert all(frame.flags & RSY for frame in cisco.heard(PROBE))


def test_dldp_frames_from_beyond_a_udld_neighbor_do_not_displace_it(cisco):
    cisco.come_up(interval=90)
    holds(lambda: cisco.inject(frames.Sender().frame("rsy")) or speak("udld", cisco.port), 2)


def test_udld_frames_do_not_displace_a_dldp_neighbor(lab, make_link):
    a, b = make_link(protocol="auto")
    with Cisco(lab, a) as cisco:
        holds(lambda: cisco.inject(make_frame()) or speak("dldp", a, b), 2)
        assert not cisco.heard()


def test_changes_of_protocol_lose_no_frame(make_link):
    a, b = make_link(protocol="auto", require_neighbor="true")
    with Stream(a, b) as stream:
        for first, second, spoken in [("auto", "udld", "udld"), ("udld", "udld", "udld"),
                                      ("auto", "auto", "dldp"), ("udld", "auto", "udld"),
                                      ("dldp", "auto", "dldp")]:
            a.configure(protocol=first)
            b.configure(protocol=second)
            wait_for(lambda: speak(spoken, a, b))
    assert stream.received == stream.sent


def test_two_on_auto_return_to_dldp_even_without_a_flush(make_link):
    a, b = make_link(protocol="auto")
    b.configure(protocol="udld")
    wait_for(lambda: speak("udld", a, b))
    b.switch.syncd.kill()
    b.configure(protocol="auto")
    wait_for(lambda: b.switch.appl_db.hget(f"DLDP_PORT_TABLE:{b.name}", "protocol") == "auto")
    b.switch.state_db.flushdb()
    b.switch.syncd.start()
    wait_for(lambda: speak("dldp", a, b))


@pytest.mark.smoke
def test_a_block_outlasts_a_change_of_protocol(lab, make_blocked_link):
    a, b = make_blocked_link()
    with Stream(b, a) as leak:
        for port in a, b:
            port.configure(protocol="udld")
        wait_for(lambda: a.get("protocol") == b.get("protocol") == "udld")
        holds(lambda: is_sealed(lab, a), 3)
    assert leak.sent and not leak.received
    lab.mend(a, b)
    wait_for(lambda: speak("udld", a, b))


@pytest.mark.parametrize("protocol", ["udld", "auto"])
def test_a_port_that_authenticates_takes_no_verdict_from_udld(cisco, protocol):
    port = cisco.port
    cisco.come_up()
    port.configure(protocol=protocol, auth_mode="md5", passkey="secret")
    wait_for(lambda: port.get("warning") == "udld_refused" and cisco.heard(FLUSH))
    cisco.forget()
    holds(lambda: cisco.inject(make_frame()) or port.is_forwarding() and not cisco.heard(), 8)
    assert cisco.dldp() and not port.neighbors()
    assert "UDLD has no authentication" in port.switch.dldp("show", "diagnose")
