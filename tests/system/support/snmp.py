"""The real snmpd and snmptrapd beside dldpsnmpd, on the loopback of a switch's namespace."""

import re

from lab import wait_for
from lab.process import Process
from lab.switch import BUILD

PROGRAM = BUILD / "dldpsnmpd" / "dldpsnmpd"
ROOT = ".1.3.6.1.4.1.25506.2.117"
UNI_LINK, BID_LINK = 1, 2
SINK = "tcp:127.0.0.1:162"  # UDP would lose some of a burst.
CLIENT_OPTIONS = ["-v2c", "-c", "test", "-On", "-Oq", "-t", "20", "-r", "0", "127.0.0.1"]


def parse_walk(text):
    """Values by what follows the root."""
    return dict(re.findall(rf"^{re.escape(ROOT)}\.(\S+) (?!No )(.*)", text, re.MULTILINE))


def parse_traps(text):
    """Which trap, its ifIndex and its ifDescr."""
    return [(int(kind), int(index), name) for kind, index, name in re.findall(
        rf"{re.escape(ROOT)}\.4\.0\.(\d)\s+\.1\.3\.6\.1\.2\.1\.2\.2\.1\.1\.(\d+) \2"
        r'\s+\.1\.3\.6\.1\.2\.1\.2\.2\.1\.2\.\2 "(.*)"', text)]


class Snmp:
    """With `sonic`, snmpd listens where SONiC's does, and dldpsnmpd must find it by itself."""

    def __init__(self, switch, sonic=False):
        self.switch = switch
        directory = switch.directory
        address = "tcp:localhost:3161" if sonic else str(directory / "agentx")
        self._environment = {"MIBS": "", "SNMP_PERSISTENT_DIR": str(directory / "snmp")}
        self.sink = self._server("snmptrapd", "disableAuthorization yes\n", "-On", "-Oq", "-X",
                                 "-n", SINK)
        self.master = self._server("snmpd", f"master agentx\nagentXSocket {address}\n"
                                   f"rwcommunity test 127.0.0.1\ntrap2sink {SINK} test\n"
                                   "dontLogTCPWrappersConnects yes\n",
                                   "-I", "-smux", "udp:127.0.0.1:161")
        self.agent = Process(switch.namespace, [
            str(PROGRAM), "--db-config", str(switch.databases.config_path),
            *(["--platform", "sonic"] if sonic else ["--agentx", address])],
            directory / "dldpsnmpd.log")

    def _server(self, name, configuration, *options):
        path = self.switch.directory / f"{name}.conf"
        path.write_text(configuration)
        command = [name, "-f", "-Lo", "-C", "-c", str(path), *options]
        server = Process(self.switch.namespace, command, path.with_suffix(".log"))
        server.environment = self._environment
        return server

    def start_servers(self):
        for server in self.sink, self.master:
            server.start()
            wait_for(lambda: "NET-SNMP version" in server.log)

    def call(self, program, *words):
        variables = (f"{name}={value}" for name, value in self._environment.items())
        return self.switch.namespace.call("env", *variables, program, *CLIENT_OPTIONS, *words)

    def walk(self, program="snmpwalk"):
        result = self.call(program, ROOT)
        assert result.returncode == 0, result.stderr
        return parse_walk(result.stdout)

    def get(self, suffix):
        return parse_walk(self.call("snmpget", f"{ROOT}.{suffix}").stdout).get(suffix)

    def traps(self):
        return parse_traps(self.sink.log)

    def close(self):
        try:
            self.master.kill()
            self.sink.kill()
            print(self.agent.log)
        finally:
            self.agent.stop()
