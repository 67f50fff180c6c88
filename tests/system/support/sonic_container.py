"""The container's supervisord configuration and actions, run in the lab instead of in Docker."""

import os

from lab.process import Process
from lab.switch import PROGRAMS, ROOT

DOCKER = ROOT / "docker"
CONFIGURATION = str(DOCKER / "supervisord.conf")


def redis_directory(switch):
    """Laid out as SONiC's /var/run/redis."""
    if not (switch.directory / "sonic-db").exists():
        (switch.directory / "sonic-db").symlink_to(".")
    return switch.directory


class Container(Process):
    """supervisord as the first process of a PID namespace, so that kill() ends all within it."""

    def __init__(self, switch, host=None, asic=""):
        """On a multi-ASIC switch, `host` has the host's databases."""
        super().__init__(switch.namespace,
                         ["unshare", "--pid", "--kill-child", "--mount-proc",
                          "supervisord", "--configuration", CONFIGURATION],
                         switch.directory / "container.log")
        self.switch = switch
        self.environment = {
            **switch.orchd.environment,
            "NAMESPACE_ID": asic,
            "DLDP_HOST_REDIS_DIR": str(redis_directory(host or switch)),
            "PATH": os.pathsep.join([*(str(path.parent) for path in PROGRAMS.values()),
                                     os.environ["PATH"]]),
            "DLDP_DB_CONFIG": str(switch.databases.config_path),
            "DLDP_LOG": "stderr",
            "DLDP_RUN_DIR": str(switch.directory),
            "PYTHONDONTWRITEBYTECODE": "1",
        }

    def execute(self, *command):
        """Like `docker exec`."""
        variables = [f"{name}={value}" for name, value in self.environment.items()]
        return self.switch.namespace.call("env", *variables, *map(str, command))

    def act(self, action):
        result = self.execute(DOCKER / "actions" / action)
        assert (result.returncode, result.stderr) == (0, ""), result.stdout
        return result.stdout

    def control(self, *words):
        return self.execute("supervisorctl", "--configuration", CONFIGURATION, *words).stdout

    def is_healthy(self):
        """As SONiC's health check sees it."""
        states = dict(line.split()[:2] for line in self.control("status").splitlines())
        critical = (DOCKER / "critical_processes").read_text().split()
        return states == {entry.removeprefix("program:"): "RUNNING" for entry in critical}

    def shut_down(self):
        """As SONiC does."""
        self.act("pre_shutdown.py")
        self.kill()
