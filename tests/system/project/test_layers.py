"""Calls go down only: docs/architecture.md says what each folder may use."""

import graphlib
import re
import subprocess

from lab.switch import BUILD, ROOT

BACKEND_MAY_USE = ["common", "orchagent-ext/backend", "orchagent-ext/ledger"]

PURE = ["common/base", "common/settings"]

# A folder may use itself and these. The longest name that fits a file decides.
MAY_USE = {
    "liblink": PURE,
    "libdldp": [*PURE, "liblink"],
    "libudld": [*PURE, "liblink"],
    "common/base": [],
    "common/netlink": ["common/base"],
    "common/nftables": ["common/base"],
    "common/redis": ["common/base"],
    "common/settings": ["common/base"],
    "common/verdict": ["common/base"],
    "common/sonic": ["common/base", "common/redis"],
    "common/daemon": ["common"],
    "dldpmgrd": ["common"],
    "dldpsnmpd": ["common"],
    "dldpsyncd": ["common", "liblink", "libdldp/dldp", "libudld/udld"],
    "dldpsyncd/sensors": ["common", "liblink/types"],
    "dldpsyncd/report": ["common", "liblink", "dldpsyncd/view"],
    "dldpsyncd/wire": ["common"],
    "orchagent-ext": ["common"],
    "orchagent-ext/ledger": ["common"],
    **{f"orchagent-ext/{path.parent.name}": BACKEND_MAY_USE
       for path in ROOT.glob("orchagent-ext/*/automake.mk") if path.parent.name != "ledger"},
}

SOURCES = sorted(path for top in {folder.split("/")[0] for folder in MAY_USE}
                 for path in (ROOT / top).rglob("*.[ch]"))


def module_of(path):
    return str(path.relative_to(ROOT).with_suffix(""))


def symbols(source, option):
    target = BUILD / source.relative_to(ROOT).with_suffix(".o")
    return subprocess.run(["nm", "--extern-only", "--just-symbols", option, target], check=True,
                          capture_output=True, text=True).stdout.split()


def uses():
    """For each module, those whose header it includes or whose symbols it needs."""
    graph = {module_of(path): set() for path in SOURCES}
    programs = [path for path in SOURCES if path.suffix == ".c"]
    for path in SOURCES:
        graph[module_of(path)].update(re.findall(r'#include "(.*/.*)\.h"', path.read_text()))

    owners = {}
    for path in programs:
        for symbol in symbols(path, "--defined-only"):
            owners.setdefault(symbol, []).append(module_of(path))
    for path in programs:
        program = module_of(path).split("/")[0]
        for symbol in symbols(path, "--undefined-only"):
            candidates = owners.get(symbol, [])
            graph[module_of(path)].update(
                [owner for owner in candidates if is_in(owner, program)] or candidates)
    return {module: used - {module} for module, used in graph.items()}


def is_in(module, folder):
    return f"{module}/".startswith(f"{folder}/")


def test_each_folder_uses_only_what_it_may():
    trespasses = []
    for module, used in uses().items():
        folder = max((folder for folder in MAY_USE if is_in(module, folder)), key=len)
        trespasses += [f"{module} uses {other}" for other in sorted(used)
                       if not any(is_in(other, place) for place in [folder, *MAY_USE[folder]])]
    assert trespasses == []


def test_no_files_call_each_other_in_a_circle():
    graph = uses()
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def sources_of(*folders):
    return [path for path in SOURCES if any(is_in(module_of(path), top) for top in folders)]


def test_the_libraries_have_no_clock_no_io_and_no_globals():
    forbidden = re.compile(r"_now$|^log_|^timer_|^clock_|^arc4random|^(f?printf|read|write|send)$")
    for path in sources_of("liblink", "libdldp", "libudld"):
        if path.suffix == ".c":
            assert not list(filter(forbidden.search, symbols(path, "--undefined-only"))), path
        variables = re.findall(r"^ *static (?!const|inline)[^(\n]*[;=]", path.read_text(), re.M)
        assert not variables, path


def test_only_the_policy_writes_a_verdict():
    writes = re.compile(r"(policy|hold|flap_history)(\.|->)[\w.]+ [-+|&]?= |verdict\.h")
    assert [module_of(path) for path in sources_of("libdldp", "libudld", "dldpsyncd")
            if writes.search(path.read_text().replace("common/verdict/verdict.h", ""))] == []


def test_one_file_makes_every_change_of_dldps_state():
    assert [module_of(path) for path in sources_of("libdldp")
            if "port_set_state(" in path.read_text()] == ["libdldp/fsm"]


def test_one_file_names_the_ethertype():
    named = [module_of(path) for path in SOURCES if "0x8809" in path.read_text()]
    assert [module for module in named if not is_in(module, "libdldp")] == ["common/base/frames"]
