"""The built plugins, each alone in a folder as sonic-package-manager leaves them."""

import shutil
import sys
from pathlib import Path

from lab.switch import BUILD
from support.cli import run_with

HOST = Path(__file__).parent / "cli_sonic_host.py"
PROGRAMS = {"show": "show", "config": "config", "sonic-clear": "clear"}


class Host:
    def __init__(self, directory, switch):
        self.directory = directory
        self.environment = {"DLDP_DB_CONFIG": switch.databases.config_path}
        for program, plugin in PROGRAMS.items():
            (directory / program).mkdir()
            shutil.copy(BUILD / "cli" / "generated" / f"{plugin}.py",
                        directory / program / "dldp.py")

    def call(self, line, **environment):
        program, *words = line.split()
        return run_with({**self.environment, **environment},
                        [sys.executable, "-I", HOST,
                         self.directory / program, program, *words])

    def run(self, line, **environment):
        result = self.call(line, **environment)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def complete(self, line):
        program = line.split()[0]
        output = self.run(program, COMP_WORDS=line, COMP_CWORD=line.count(" "),
                          **{f"_{program.upper().replace('-', '_')}_COMPLETE": "bash_complete"})
        return [item.partition(",")[2] for item in output.split()]
