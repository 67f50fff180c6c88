"""The CLI and dldpmgrd agree on what a setting may be."""

import json
import subprocess

from support.cli import CLI, import_settings
from lab import wait_for
from lab.switch import PROGRAMS

settings = import_settings()


def describe(setting):
    entry = {"type": setting.type, "default": setting.default}
    if setting.type == "choice":
        entry["choices"] = dict(setting.choices)
    elif setting.type != "mac":
        entry.update(min=setting.min, max=setting.max, zero_too=setting.zero_too)
    return entry


def test_the_table_is_the_daemons():
    theirs = json.loads(subprocess.check_output([PROGRAMS["dldpmgrd"], "--describe-settings"]))
    tables = {table for setting in settings.SETTINGS for table in setting.tables}
    assert theirs == {table: {name: describe(setting)
                              for name, setting in settings.fields_of(table).items()}
                      for table in tables}


def samples(setting):
    odd = ["", " ", "-1", "+1", "1.0", "0x1", "1_0", "\u0663", " 1\r\n", "01", "0", "1 1", "9" * 40]
    if setting.type == "choice":
        words = " ".join([*setting.choices, *setting.choices.values()]).split()
        return odd + words + [word.upper().translate(str.maketrans("-_", "_-")) for word in words]
    if setting.type == "mac":
        return odd + ["01:80:C2:00:00:02", "01-80-c2-00-00-02", "0180-c200-0002", "0180.c200.0002",
                      "0180c2000002", "02:00:00:00:00:01", "ff:ff:ff:ff:ff:ff", "1:2:3:4:5:6",
                      "01:80-c2:00:00:02", "xx:xx:xx:xx:xx:xx"]
    if setting.type == "secret":
        return odd + ["k" * 64, "k" * 65, "\xe9" * 32, "\xe9" * 33, 'a"b', "a\tb", "a\x7f"]
    return odd + [str(value) for value in (setting.min - 1, setting.min, setting.max,
                                           setting.max + 1)]


def test_every_spelling_means_the_same_to_the_daemon(lab):
    switch = lab.switch("a", start=False)
    switch.enable(passkey="key")
    # Ports cannot share a port_id, and a port that is off has no row to compare.
    cases = [(setting, text) for setting in settings.fields_of("DLDP_PORT").values()
             if setting.name not in ("port_id", "admin_mode") for text in samples(setting)]
    for index, (setting, text) in enumerate(cases):
        switch.write(f"DLDP_PORT|p{index}", admin_mode="enabled", **{setting.name: text})
    switch.mgrd.start()

    for index, (setting, text) in enumerate(cases):
        status = wait_for(lambda: switch.config_status(f"p{index}"))["status"]
        ours = setting.parse(text)
        assert (status == "ok") == (ours is not None), (setting.name, text)
        if ours is not None and setting.type != "secret":
            row = wait_for(lambda: switch.appl_db.hgetall(f"DLDP_PORT_TABLE:p{index}"))
            assert row[setting.name] == ours


def test_the_reference_lists_every_setting_with_its_default():
    lines = (CLI.parent / "docs" / "cli.md").read_text().splitlines()
    for setting in settings.SETTINGS:
        if setting is not settings.ADMIN_MODE:
            row = next(line for line in lines if line.startswith(f"| `{setting.command}` |"))
            assert row.split("|")[3].strip(" `") == (setting.default or "")
