"""Settings as a file: `config load` and `show running-config`."""

import json

import pytest

from lab import holds, wait_for
from lab.switch import ROOT
from lab.traffic import Stream
from support.cli import call, command_for, config_of, refused, run

FILE = {"DLDP": {"GLOBAL": {"admin_mode": "enabled", "auth_mode": "md5", "interval": "2",
                            "passkey": "clé"}},
        "DLDP_PORT": {"eth1": {"admin_mode": "enabled", "require_neighbor": "false"}}}
TEXT = json.dumps(FILE, indent=4, ensure_ascii=False)


def flat(document):
    return {f"{table}|{name}": row for table, rows in document.items()
            for name, row in rows.items()}


def load(switch, document, *options):
    text = document if isinstance(document, str) else json.dumps(document)
    return run(switch, "config", "load", "-", *options, stdin=text).splitlines()


def saved(switch, content):
    path = switch.directory / "settings.json"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return str(path)


def changes_made(switch):
    return {name: row["calls"] for name, row in switch.config_db.info("commandstats").items()
            if name in ("cmdstat_hset", "cmdstat_hdel", "cmdstat_del")}


@pytest.fixture
def switch(lab):
    return lab.switch("a", start=False)


@pytest.mark.parametrize("sample", sorted((ROOT / "schemas/samples").glob("*.json")),
                         ids=lambda path: path.stem)
def test_the_samples_load_and_are_accepted(lab, sample):
    switch = lab.switch("a")
    run(switch, "config", "load", str(sample))
    document = {table: rows for table, rows in json.loads(sample.read_text()).items()
                if table.startswith("DLDP")}
    assert json.loads(run(switch, "show", "running-config", "--show-keys")) == document
    wait_for(lambda: all(switch.config_status(name).get("status") == "ok"
                         for name in ["GLOBAL", *document["DLDP_PORT"]]))


def test_it_says_what_changes_and_check_changes_nothing(switch):
    switch.configure(interval=5, delaydown=3, passkey="old")
    switch.write("DLDP_PORT|eth2", admin_mode="enabled")
    before = config_of(switch)
    lines = ["DLDP|GLOBAL: admin_mode (unset) -> enabled", "DLDP|GLOBAL: auth_mode (unset) -> md5",
             "DLDP|GLOBAL: interval 5 -> 2", "DLDP|GLOBAL: passkey changed",
             "DLDP_PORT|eth1: admin_mode (unset) -> enabled",
             "DLDP_PORT|eth1: require_neighbor (unset) -> false"]
    assert load(switch, FILE, "--check") == [*lines, "6 settings would change."]
    assert config_of(switch) == before and not (switch.directory / "redis.rdb").exists()

    assert load(switch, FILE) == [*lines, "6 settings changed."]
    assert (switch.directory / "redis.rdb").exists()
    assert load(switch, FILE, "--check") == ["Nothing would change."]
    assert load(switch, FILE, "--replace") == [
        "DLDP|GLOBAL: delaydown 3 -> (unset)", "DLDP_PORT|eth2: admin_mode enabled -> (unset)",
        "2 settings changed."]
    assert config_of(switch) == flat(FILE)
    assert switch.config_db.hget("DEVICE_METADATA|localhost", "hostname") == "a"


def test_another_spelling_is_no_change(switch):
    switch.configure(admin_mode="True", auth_mode="MD5", interval=" 02", passkey="clé")
    switch.write("DLDP_PORT|eth1", admin_mode="on", require_neighbor="no", NULL="NULL")
    before = changes_made(switch)
    assert load(switch, FILE, "--replace") == ["Nothing changed."]
    assert changes_made(switch) == before


def test_loading_again_disturbs_no_link(lab):
    a, b = lab.link(lab.switch("a"), lab.switch("b"), "eth1")
    for port in a, b:
        load(port.switch, FILE)
    wait_for(lambda: a.is_two_way() and b.is_two_way() and a.get("state") == "advertisement")
    history = a.switch.state_db.hgetall("DLDP_HISTORY_TABLE|eth1")
    with Stream(a, b) as stream:
        assert load(a.switch, FILE, "--replace") == ["Nothing changed."]
        assert load(a.switch, run(a.switch, "show", "running-config")) == ["Nothing changed."]
        holds(lambda: a.is_two_way() and b.is_two_way(), 3)
    assert stream.sent == stream.received
    assert a.switch.state_db.hgetall("DLDP_HISTORY_TABLE|eth1") == history


def test_replace_lifts_the_block_of_a_port_that_the_file_lacks(lab, make_blocked_link):
    _, b = make_blocked_link()
    load(b.switch, {}, "--replace")
    assert config_of(b.switch) == {} and run(b.switch, "show", "running-config") == "{}\n"
    wait_for(lambda: b.link()["operstate"] == "UP" and not b.enforcement())


FOREIGN = json.dumps({
    "PORT": {"eth1": {"alias": "\\", "description": 'São "' + "[" * 40, "lanes": [2.5, None]}},
    "ACL_TABLE": {"DLDP": {"type": "L3"}}}, ensure_ascii=False)[:-1] + ', "PORT": {},'
FORMS = {
    **{encoding: TEXT.encode(encoding)
       for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "crlf": TEXT.replace("\n", "\r\n") + "\r\n\x1a",
    "cr": TEXT.replace("\n", "\r"),
    "escaped": json.dumps(FILE),
    "unquoted": TEXT.replace('"2"', "2").replace('"enabled"', "true").replace('"false"', "false"),
    "float": TEXT.replace('"2"', "2.0"),
    "whole switch": FOREIGN.encode("latin-1") + TEXT[1:].encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(switch, form):
    run(switch, "config", "load", saved(switch, FORMS[form]))
    assert config_of(switch) == flat(FILE)
    assert not switch.config_db.exists("PORT|eth1")


def test_a_key_of_digits_is_kept_as_written(switch):
    load(switch, '{"DLDP": {"GLOBAL": {"passkey": 1.50e3}}}')
    assert config_of(switch) == {"DLDP|GLOBAL": {"passkey": "1.50e3"}}


def with_port(fields):
    return TEXT.replace('"eth1": {', f'"eth2": {fields}, "eth1": {{')


BAD = {
    "line 1, column 1: Expecting value": "",
    "line 6, column 13: Expecting ','": TEXT.replace('"md5",', '"md5"').replace("\n", "\r"),
    "line 7, column 24: Unterminated string\n": TEXT[:TEXT.index("clé")],
    "line 16, column 2: Extra data": TEXT + TEXT,
    "the top level must be an object": f"[{TEXT}]",
    '"asic0" holds DLDP, which belongs at the top': f'{{"asic0": {TEXT}}}',
    'unknown table "dldp_ports"': TEXT.replace("DLDP_PORT", "dldp_ports"),
    'the top level: "DLDP" is given twice': '{"DLDP": {},' + TEXT[1:],
    'DLDP: no entry may be named "global"': TEXT.replace("GLOBAL", "global"),
    'DLDP_PORT: no entry may be named "eth 1"': TEXT.replace("eth1", "eth 1"),
    "DLDP_PORT|eth2 must be an object": with_port("[]"),
    'DLDP_PORT|eth2: "interval" is given twice': with_port('{"interval": 1, "interval": 2}'),
    'DLDP_PORT|eth2: unknown field "punt"': with_port('{"punt": "acl"}'),
    'DLDP_PORT|eth2: interval is "2.5"; allowed: 1 to 100': with_port('{"interval": 2.5}'),
    'DLDP_PORT|eth2: interval is "9999': with_port('{"interval": ' + "9" * 9999 + "}"),
    "DLDP_PORT|eth2: interval is not a word or a number": with_port('{"interval": null}'),
    "DLDP_PORT|eth2: passkey is not Unicode": with_port(r'{"passkey": "\ud800"}'),
    "DLDP|GLOBAL: passkey is not Unicode": TEXT.encode("latin-1"),
    "eth2: passkey is too long": with_port('{"passkey": "clé, and much too long"}'),
    "eth2: passkey is missing": with_port('{"auth_mode": "simple"}'),
    "nested more than 32 deep": '{"PORT":\n' + "[" * 15_000_000,
    "line 1, column 2: Unterminated string": '{"' + '\\"' * 2_000_000,
}


@pytest.mark.parametrize("complaint", BAD)
def test_a_bad_file_changes_nothing_and_names_the_fault(switch, complaint):
    switch.configure(interval=9)
    output = refused(switch, "config", "load", "--replace", saved(switch, BAD[complaint]))
    assert complaint in output and "Nothing was changed." in output
    assert "cl\xe9" not in output and "cl?" not in output


@pytest.mark.parametrize("path, complaint", [
    ("/dev/zero", "larger than 16 MiB"), ("/", "Is a directory"), ("/absent", "No such file")])
def test_what_is_no_file_of_settings(switch, path, complaint):
    assert f"{path}: {complaint}" in refused(switch, "config", "load", path)


def test_a_full_redis_takes_no_part_of_a_file(switch):
    switch.configure(delaydown=3)
    switch.config_db.config_set("maxmemory", 1)
    result = call(switch, "config", "load", "--replace", "-", stdin=TEXT)
    assert (result.returncode, result.stdout) == (1, "")
    assert config_of(switch) == {"DLDP|GLOBAL": {"delaydown": "3"}}


def test_a_load_that_could_not_be_saved_is_saved_by_the_next(switch):
    (switch.directory / "redis.rdb").mkdir()
    result = call(switch, "config", "load", "-", stdin=TEXT)
    assert result.returncode == 3 and result.stdout.endswith("6 settings changed.\n")
    (switch.directory / "redis.rdb").rmdir()
    assert load(switch, FILE) == ["Nothing changed."]
    assert (switch.directory / "redis.rdb").is_file()


def test_keys_are_hidden_and_a_mask_never_replaces_one(lab, switch):
    load(switch, {**FILE, "DLDP_ACCEPT_KEY": {"eth1": {"passkey": "second"}}})
    before = config_of(switch)
    hidden = run(switch, "show", "running-config")
    assert "second" not in hidden and "u00e9" not in hidden
    mask = json.loads(hidden)["DLDP"]["GLOBAL"]["passkey"]
    assert "passkey is not usable" in refused(switch, "config", "passkey", mask)
    for text in hidden, hidden.replace(mask, "****"):
        assert load(switch, text, "--replace") == ["Nothing changed."]
    assert config_of(switch) == before

    other = lab.switch("b", start=False)
    assert "passkey is hidden, and none is stored" in refused(other, "config", "load", "-",
                                                              stdin=hidden)
    load(other, run(switch, "show", "running-config", "--show-keys"))
    assert config_of(other) == before

    switch.configure(password="misplaced")
    assert "misplaced" not in run(switch, "show", "running-config")
    assert load(switch, hidden, "--replace")[0] == "DLDP|GLOBAL: password removed"


def test_a_hidden_key_does_not_begin_to_go_out_in_the_clear(switch):
    load(switch, FILE)
    text = run(switch, "show", "running-config").replace("md5", "simple")
    assert "in the clear" in refused(switch, "config", "load", "-", stdin=text)


def test_a_key_that_is_not_text_comes_back(switch):
    switch.config_db.hset("DLDP|GLOBAL", "passkey", b"\xff\xc3\xa9")
    text = run(switch, "show", "running-config", "--show-keys")
    assert load(switch, text) == ["Nothing changed."]


def test_a_change_is_saved_though_it_cannot_be_reported(switch):
    result = switch.namespace.call("sh", "-c", '"$@" >/dev/full', "-", *command_for(switch),
                                   "config", "load", "-", stdin=TEXT)
    assert result.returncode == 1 and (switch.directory / "redis.rdb").exists()
