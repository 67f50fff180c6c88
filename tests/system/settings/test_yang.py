"""The YANG model, the samples and dldpmgrd agree on what a configuration may say."""

import json
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest

from lab import wait_for
from lab.switch import PROGRAMS, ROOT

MODEL = ROOT / "schemas" / "sonic-dldp.yang"
SAMPLES = sorted((ROOT / "schemas" / "samples").glob("*.json"))
PORT_MODEL = Path(__file__).parents[1] / "support" / "yang" / "sonic-port.yang"
PORTS = ["Ethernet0", "Ethernet4"]
YIN = {"": "urn:ietf:params:xml:ns:yang:yin:1"}
KEY_16, KEY_17, KEY_64 = "k" * 16, "k" * 17, "k" * 64


def yanglint(*arguments):
    return subprocess.run(["yanglint", "-p", PORT_MODEL.parent, *arguments],
                          capture_output=True, text=True, timeout=60)


def validate(config, directory):
    """Runs yanglint on tables in the form of config_db.json, laid out as SONiC lays them out."""
    def add(parent, name, fields):
        element = ElementTree.SubElement(parent, name)
        for field, value in fields.items():
            ElementTree.SubElement(element, field).text = value
        return element

    text = ""
    for module, tables in (("sonic-port", {"PORT": dict.fromkeys(PORTS, {})}),
                           ("sonic-dldp", config)):
        top = ElementTree.Element(module, xmlns=f"http://github.com/sonic-net/{module}")
        for table, rows in tables.items():
            container = add(top, table, {})
            for key, fields in rows.items():
                if table == "DLDP":
                    add(container, key, fields)
                else:
                    add(container, f"{table}_LIST", {"name": key, **fields})
        text += ElementTree.tostring(top, encoding="unicode")
    path = directory / "config.xml"
    path.write_text(text)
    return yanglint("-t", "config", PORT_MODEL, MODEL, path)


def daemon_errors(lab, config):
    """Starts the real dldpmgrd on these tables, and returns what it rejects."""
    switch = lab.switch("a", start=False)
    for table, rows in config.items():
        for key, fields in rows.items():
            switch.write(f"{table}|{key}", **(fields or {"NULL": "NULL"}))
    switch.mgrd.start()
    names = [*config.get("DLDP", {}), *config.get("DLDP_PORT", {})]
    rows = [wait_for(lambda: switch.config_status(name)) for name in names]
    return [row["error"] for row in rows if row["status"] != "ok"]


def tables(box=None, port=None, box_accepts=None, port_accepts=None):
    accepted = {"GLOBAL": box_accepts, "Ethernet0": port_accepts}
    return {
        "DLDP": {"GLOBAL": box or {}},
        "DLDP_PORT": {"Ethernet0": port or {}},
        "DLDP_ACCEPT_KEY": {name: {"passkey": key} for name, key in accepted.items() if key},
    }


def numbers(spans):
    """A set of numbers as sorted, merged spans, so that "0 | 1..9" equals "0..9"."""
    merged = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1] + 1:
            low = merged.pop()[0]
        merged.append((low, high))
    return merged


def model_fields(table):
    """Each field of a table in the model, as (allowed values, default)."""
    module = ElementTree.fromstring(yanglint("-f", "yin", MODEL).stdout)
    container = module.find(f"container/container[@name='{table}']", YIN)
    row = container.find("container" if table == "DLDP" else "list", YIN)
    leaves = row.findall("leaf", YIN)
    for uses in row.findall("uses", YIN):
        leaves += module.findall(f"grouping[@name='{uses.get('name')}']/leaf", YIN)

    def allowed(kind):
        typedef = module.find(f"typedef[@name='{kind.get('name')}']/type", YIN)
        if typedef is not None:
            return allowed(typedef)
        if kind.get("name") == "boolean":
            return {"false", "true"}
        if kind.get("name") == "enumeration":
            return {enum.get("name") for enum in kind.findall("enum", YIN)}
        for limit in kind.findall("range", YIN) + kind.findall("length", YIN):
            parts = [part.split("..") for part in limit.get("value").split("|")]
            return numbers((int(part[0]), int(part[-1])) for part in parts)
        return None

    def default(leaf):
        found = (row.findall(f"uses/refine[@target-node='{leaf.get('name')}']/default", YIN)
                 + leaf.findall("default", YIN))
        return found[0].get("value") if found else None

    return {leaf.get("name"): (allowed(leaf.find("type", YIN)), default(leaf))
            for leaf in leaves if leaf.get("name") != "name"}


def daemon_tables():
    """The same, for every table, from dldpmgrd."""
    def allowed(info):
        if "choices" in info:
            return set(info["choices"])
        if "min" in info:
            return numbers([(info["min"], info["max"])] + [(0, 0)] * info["zero_too"])
        return None

    described = json.loads(subprocess.check_output([PROGRAMS["dldpmgrd"], "--describe-settings"]))
    return {table: {name: (allowed(info), info["default"]) for name, info in fields.items()}
            for table, fields in described.items()}


def test_model_compiles_without_a_warning():
    result = yanglint(MODEL)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


def test_model_has_the_daemons_fields_ranges_and_defaults():
    expected = daemon_tables()
    # A default on a port would hide GLOBAL's value. Only admin_mode is not inherited.
    expected["DLDP_PORT"] = {name: (allowed, default if name == "admin_mode" else None)
                             for name, (allowed, default) in expected["DLDP_PORT"].items()}
    assert {table: model_fields(table) for table in expected} == expected


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_sample(lab, tmp_path, path):
    config = json.loads(path.read_text())
    result = validate(config, tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert daemon_errors(lab, config) == []
    published = lab.switches[0].appl_db
    wait_for(lambda: all(published.exists(f"DLDP_PORT_TABLE:{port}")
                         for port in config["DLDP_PORT"]))
    assert str(path.relative_to(ROOT)) in (ROOT / "schemas" / "automake.mk").read_text()


MD5 = {"auth_mode": "md5", "passkey": KEY_16}
HMAC = {"auth_mode": "hmac-sha256", "passkey": KEY_64}

VALID = {
    "empty rows": tables(),
    "longest classic keys": tables(MD5, box_accepts=KEY_16, port_accepts=KEY_16),
    "longest hmac keys": tables(HMAC, box_accepts=KEY_64, port_accepts=KEY_64),
    "unused long keys": tables({"passkey": KEY_64}, box_accepts=KEY_64, port_accepts=KEY_64),
    "key with spaces": tables({**MD5, "passkey": "it's a <key>"}),
    "64 bytes in 32 characters": tables({**HMAC, "passkey": "é" * 32}),
    "64 bytes in 63 characters": tables({**HMAC, "passkey": "é" + "k" * 62}),
    "port inherits the key": tables({"passkey": KEY_16}, {"auth_mode": "simple"}),
    "port opts out": tables(HMAC, {"auth_mode": "none", "extensions": "off"}),
    "port's own key hides both long ones": tables(HMAC, MD5, box_accepts=KEY_64),
    "port's accepted key hides a long one": tables(
        {**HMAC, "passkey": KEY_16}, {"auth_mode": "md5"}, KEY_64, KEY_16),
    "port turns extensions on": tables({"extensions": "off"}, {**HMAC, "extensions": "auto"}),
    "another multicast address": tables({"dst_mac": "01:80:C2:00:00:02"}),
}

# With words of yanglint's message, so that each case fails for its own reason.
INVALID = {
    "interval too long": (tables({"interval": "101"}), "range"),
    "fast interval in the gap": (tables(port={"fast_interval_ms": "2"}), "range"),
    "unknown word": (tables({"work_mode": "aggressive"}), "aggressive"),
    "unknown field": (tables({"intervall": "1"}), "intervall"),
    "port_id in GLOBAL": (tables({"port_id": "1"}), "port_id"),
    "punt on a port": (tables(port={"punt": "none"}), "punt"),
    "unicast address": (tables({"dst_mac": "02:00:00:00:00:01"}), "multicast"),
    "broadcast address": (tables({"dst_mac": "ff:ff:ff:FF:ff:ff"}), "broadcast"),
    "empty key": (tables({"passkey": ""}), "1 to 64"),
    "key too long for any mode": (tables({"passkey": KEY_64 + "k"}), "1 to 64"),
    "80 bytes in 40 characters": (tables({**HMAC, "passkey": "é" * 40}), "not characters"),
    "quote in a key": (tables({"passkey": 'a"b'}), "double quote"),
    "tab in a key": (tables({"passkey": "a\tb"}), "control character"),
    "no key": (tables({"auth_mode": "md5"}, {"auth_mode": "none"}), "needs a passkey"),
    "no key for a port": (tables(port={"auth_mode": "md5"}), "needs a passkey"),
    "long key": (tables({**MD5, "passkey": KEY_17}, MD5), "passkey may exceed"),
    "long key on a port": (tables(MD5, {"passkey": KEY_17}), "passkey may exceed"),
    "port inherits a long key": (tables(HMAC, {"auth_mode": "md5"}), "passkey may exceed"),
    "long accepted key": (tables(MD5, MD5, box_accepts=KEY_17), "accepted key may exceed"),
    "long accepted key on a port": (tables(MD5, port_accepts=KEY_17), "accepted key may exceed"),
    "port inherits a long accepted key": (
        tables({**HMAC, "passkey": KEY_16}, {"auth_mode": "md5"}, KEY_17),
        "accepted key may exceed"),
    "hmac without extensions": (tables({**HMAC, "extensions": "off"}, MD5), "needs extensions"),
    "port turns extensions off": (tables(HMAC, {"extensions": "off"}), "needs extensions"),
    "port inherits no extensions": (tables({"extensions": "off"}, HMAC), "needs extensions"),
    "port_id twice": ({"DLDP_PORT": dict.fromkeys(PORTS, {"port_id": "7"})}, "Unique"),
}


@pytest.mark.parametrize("case", VALID)
def test_both_accept(lab, tmp_path, case):
    result = validate(VALID[case], tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
    assert daemon_errors(lab, VALID[case]) == []


@pytest.mark.parametrize("case", INVALID)
def test_both_reject(lab, tmp_path, case):
    config, words = INVALID[case]
    result = validate(config, tmp_path)
    assert result.returncode != 0
    assert words in result.stderr
    assert daemon_errors(lab, config)


@pytest.mark.parametrize("table", ["DLDP_PORT", "DLDP_ACCEPT_KEY"])
def test_port_must_be_in_sonics_port_table(tmp_path, table):
    assert validate({table: {"Ethernet4": {"passkey": "k"}}}, tmp_path).returncode == 0
    result = validate({table: {"Ethernet999": {"passkey": "k"}}}, tmp_path)
    assert result.returncode != 0
    assert "Ethernet999" in result.stderr


def test_a_switch_without_dldp_tables_is_valid(tmp_path):
    result = validate({}, tmp_path)
    assert (result.returncode, result.stderr) == (0, "")
