"""The verdict socket is for our own daemons, and they can do without it."""

import contextlib
import os
import socket
import time
from pathlib import Path

import pytest

from lab import holds, wait_for
from support.blocks import is_closed, is_open

NAME = "\0dldporchd"
NOBODY = 65534

needs_other_users = pytest.mark.skipif(
    Path("/proc/self/uid_map").read_text().split()[2] == "1", reason="needs a second user")


@contextlib.contextmanager
def socket_of(user, switch, prepare):
    """The kernel notes who connects a socket, or makes it listen."""
    with switch.namespace.entered(), socket.socket(socket.AF_UNIX) as sock:
        sock.settimeout(60)
        os.seteuid(user)
        try:
            prepare(sock)
        finally:
            os.seteuid(0)
        yield sock


def connect(sock):
    sock.connect(NAME)


def generation(ahead_s=0):
    boot = Path("/proc/sys/kernel/random/boot_id").read_text()[:8]
    return f"{boot}-{time.monotonic_ns() // 1000 + ahead_s * 1000000}"


def hello(switch):
    return f"hello {switch.redis.socket_path} 6\n"


@pytest.fixture
def port(link):
    """Its dldpsyncd is stopped, so that nobody contradicts the test."""
    link[0].switch.syncd.stop()
    return link[0]


def test_a_verdict_on_the_socket_is_enforced(lab, port):
    with socket_of(0, port.switch, connect) as sock:
        sock.sendall(f"{hello(port.switch)}block {generation()} {port.name} no_echo\n".encode())
        wait_for(lambda: is_closed(lab, port) and port.enforcement()["reason"] == "no_echo")
        sock.sendall(f"roster {generation()} \n".encode())
        wait_for(lambda: is_open(lab, port) and not port.enforcement())


@needs_other_users
def test_another_user_is_hung_up_on(lab, port):
    port.switch.orchd.pause()
    with socket_of(NOBODY, port.switch, connect) as sock:
        sock.sendall(f"{hello(port.switch)}block {generation()} {port.name} no_echo\n".encode())
        port.switch.orchd.resume()
        with contextlib.suppress(ConnectionResetError):
            assert sock.recv(100) == b""
    holds(lambda: is_open(lab, port), 1)


def test_the_writer_of_another_database_is_ignored(lab, port):
    with socket_of(0, port.switch, connect) as sock:
        sock.sendall(f"hello /other.sock 6\nblock {generation()} {port.name} no_echo\n".encode())
        wait_for(lambda: "ignoring a dldpsyncd whose STATE_DB is /other" in port.switch.orchd.log)
        holds(lambda: is_open(lab, port), 1)


def test_bad_lines_are_skipped(lab, port):
    lines = [f"block {generation(ahead_s=3600)} {port.name} no_echo", f"block 0 {port.name} x",
             f"block {generation()} a\"b no_echo", f"roster {generation()} a/b", "roster", "",
             "block", f"shut {generation()} {port.name}", "x" * 100000, "\xff\0",
             f"block {generation()} last Not a reason"]
    with socket_of(0, port.switch, connect) as sock:
        sock.sendall((hello(port.switch) + "\n".join(lines) + "\n").encode())
        wait_for(lambda: "last" in port.switch.ledger())
    ledger = port.switch.ledger()
    assert sorted(ledger) == [port.name, "last"] and ledger["last"]["reason"] == "restored"
    assert is_open(lab, port)


@needs_other_users
def test_state_db_is_enough_while_another_user_has_the_name(lab, make_fast_link):
    a, b = make_fast_link()
    orchd = b.switch.orchd
    orchd.stop()
    with socket_of(NOBODY, b.switch, lambda sock: (sock.bind(NAME), sock.listen())) as squatter:
        orchd.start()
        wait_for(lambda: "another user's program has it" in orchd.log)
        lab.cut(a, b)
        wait_for(lambda: is_closed(lab, b))
        lab.mend(a, b)
        wait_for(lambda: is_open(lab, b))
        with squatter.accept()[0] as caller:
            assert caller.recv(100) == b""
    wait_for(lambda: "is ours now" in orchd.log)
