"""Whatever fails around the command, it says so in one line."""

import contextlib
import json
import os
import shlex
import socket
import subprocess
import sys
import threading

import pytest

from support import cli


@pytest.fixture
def switch(lab):
    switch = lab.switch("a", start=False)
    switch.configure(interval=42)
    return switch


def shell(switch, line):
    return switch.namespace.call(
        "bash", "-c", f'dldp() {{ {shlex.join(cli.command_for(switch))} "$@"; }}; {line}')


def complaint(result, status=1):
    assert result.returncode == status and result.stderr.count("\n") == 1, result.stderr
    assert result.stderr.startswith("Error: ")
    return result.stderr


@pytest.mark.parametrize("words", ["show", "show metrics", "show history --json", "--help",
                                   "--version", "config interval --help"])
def test_a_full_disk(switch, words):
    assert "No space left on device" in complaint(shell(switch, f"dldp {words} >/dev/full"))


def test_a_full_disk_under_completion(switch):
    line = "_DLDP_COMPLETE=bash_source dldp >/dev/full"
    assert "No space left on device" in complaint(shell(switch, line))


def test_output_that_is_closed(switch):
    assert "cannot write the output" in complaint(shell(switch, "dldp show >&-"))


def test_a_reader_that_has_left_is_not_complained_of(switch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing) as pipe:
        result = subprocess.run([*cli.command_for(switch), "show"], stdout=pipe,
                                stderr=subprocess.PIPE, timeout=300)
    assert (result.returncode, result.stderr) == (1, b"")


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-", ">&- 2>&- <&-"])
def test_a_warning_that_cannot_be_printed_stops_no_change(switch, redirection):
    switch.configure(delaydown=99)
    assert shell(switch, f"dldp config interface enable eth9 {redirection}").returncode == 0
    assert "DLDP_PORT|eth9" in cli.config_of(switch) and (switch.directory / "redis.rdb").exists()


@pytest.mark.parametrize("redirection, words", [("<&-", "passkey is missing"),
                                                ("0>/dev/null", "Bad file descriptor")])
def test_input_that_cannot_be_read(switch, redirection, words):
    result = shell(switch, f"dldp config passkey {redirection}")
    assert result.returncode and words in result.stderr and "Traceback" not in result.stderr


def test_too_few_descriptors(switch):
    assert "Too many open files" in complaint(shell(switch, "ulimit -n 5; dldp show"))


def test_a_directory_that_was_removed(switch, tmp_path):
    assert "interval 42" in shell(switch, f"cd {tmp_path}; rmdir $PWD; dldp show").stdout


def test_a_missing_module():
    result = cli.run_with({}, [sys.executable, "-S", cli.CLI / "dldp", "show"])
    assert "No module named 'click'" in complaint(result)


def move_redis(switch, **instance):
    path = switch.databases.config_path
    path.write_text(json.dumps({**json.loads(path.read_text()), "INSTANCES": {"redis": instance}}))


@pytest.mark.parametrize("name", ["x" * 200, "\ud800"], ids=["long", "no text"])
def test_an_impossible_socket(switch, name):
    move_redis(switch, unix_socket_path=f"{switch.directory}/{name}")
    assert "cannot use CONFIG_DB" in complaint(cli.call(switch, "show"))


@pytest.mark.parametrize("reply", [b"", b"HTTP/1.1 400 Bad Request\r\n", b"*what\r\n"])
def test_a_server_that_is_not_redis(switch, reply):
    def answer():
        with contextlib.suppress(OSError):
            while True:
                with server.accept()[0] as client:
                    client.recv(1000)
                    client.sendall(reply)

    with socket.socket(socket.AF_UNIX) as server:
        server.bind(str(switch.directory / "other.sock"))
        server.listen()
        thread = threading.Thread(target=answer)
        thread.start()
        move_redis(switch, unix_socket_path=server.getsockname())
        result = cli.call(switch, "show")
        server.shutdown(socket.SHUT_RDWR)
        thread.join()
    assert "cannot use CONFIG_DB" in complaint(result)


def test_a_redis_that_wants_a_password(switch):
    switch.config_db.config_set("requirepass", "secret")
    assert "cannot use CONFIG_DB" in complaint(cli.call(switch, "show"))


def test_a_space_in_the_path_of_the_socket(lab):
    switch = lab.switch("two words", start=False)
    assert "dldpsyncd is not running" in cli.run(switch, "show")
