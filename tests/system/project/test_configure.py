"""The interpreter that `configure` gives to the dldp command."""

import os
import subprocess
import sys

import pytest

from lab.switch import ROOT


@pytest.fixture
def bare_python(tmp_path):
    """As pyenv's or conda's: it works, and has none of the system's modules."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    return tmp_path / "bare" / "bin" / "python3"


def configure(directory, first, *words, wrapper=()):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHON"}
    environment["PATH"] = f"{first.parent}:/usr/bin:/bin"
    return subprocess.run([*wrapper, ROOT / "configure", f"--prefix={directory}/prefix", *words],
                          cwd=directory, env=environment, capture_output=True, text=True)


def test_one_without_the_modules_is_passed_over(tmp_path, bare_python):
    assert configure(tmp_path, bare_python).returncode == 0
    subprocess.run(["make", "-s", "install-binSCRIPTS", "install-cliPYTHON",
                    "install-clidiagnosisPYTHON", "install-cliviewsPYTHON"], cwd=tmp_path,
                   check=True)
    output = subprocess.check_output([tmp_path / "prefix/bin/dldp", "--version"], text=True,
                                     env={"PATH": str(bare_python.parent)})
    assert output.startswith("dldp 1.")


def test_it_stops_if_none_has_them(tmp_path, bare_python):
    import tabulate

    hide = ["unshare", "--mount", "sh", "-ec",
            'mount --bind "$0/broken.py" "$1"; shift; exec "$@"', tmp_path, tabulate.__file__]
    (tmp_path / "broken.py").write_text("raise ImportError\n")
    result = configure(tmp_path, bare_python, wrapper=hide)
    assert result.returncode == 1 and not (tmp_path / "Makefile").exists()
    assert f"{bare_python} lacks: click redis tabulate\n" in result.stderr
    assert "/usr/bin/python3 lacks: tabulate\n" in result.stderr


def test_one_that_is_named_is_taken_with_a_warning(tmp_path, bare_python):
    result = configure(tmp_path, bare_python, f"PYTHON={bare_python}")
    assert result.returncode == 0 and "lacks: click redis tabulate" in result.stderr
    assert f"\nPYTHON = {bare_python}\n" in (tmp_path / "Makefile").read_text()
