"""A bootstrapped root, booted with its own systemd. To the lab it is a switch."""

import contextlib
import os
import signal
import subprocess
import tempfile
from pathlib import Path

import redis

from lab import wait_for
from lab.namespace import Namespace
from lab.process import Process
from support.package_root import ENVIRONMENT, ISOLATED, run

# What a container manager does: the guest gets none of the host's devices, cannot write to the
# kernel's settings, and lacks the capabilities that reach beyond namespaces.
BOOT = """
mount --bind "$0" "$0"
cd "$0"
mount -t proc proc proc
mount --bind -o ro proc/sys proc/sys
mount -t sysfs -o ro sysfs sys
mount -t cgroup2 cgroup2 sys/fs/cgroup
mount -t tmpfs -o mode=755 tmpfs dev
cp -a /dev/null /dev/zero /dev/full /dev/random /dev/urandom /dev/tty dev
mkdir dev/pts
mount -t devpts -o newinstance,ptmxmode=666 devpts dev/pts
ln -s pts/ptmx dev/ptmx
pivot_root . mnt
umount --lazy /mnt
exec env -i container=dldp-test /usr/bin/setpriv --bounding-set \
    -sys_module,-sys_time,-sys_rawio,-sys_boot,-syslog,-audit_control,-audit_read,-wake_alarm \
    /sbin/init
"""


def _make_cgroup():
    """A child of our own, so that the guest's systemd manages nothing but the guest."""
    mount = run("findmnt", "--noheadings", "--first-only", "--types=cgroup2", "--output=TARGET")
    own = Path("/proc/self/cgroup").read_text().partition("0::")[2]
    return Path(tempfile.mkdtemp(prefix="dldp-test-", dir=mount.strip() + own.strip()))


class Machine:
    def __init__(self, name, root):
        self.name = name
        self.root = root
        self.namespace = Namespace()
        self._cgroup = None
        self._init = 0
        self._process = None
        (root.path / "etc/hostname").write_text(f"{name}\n")
        (root.path / "etc/machine-id").write_text(f"{os.urandom(16).hex()}\n")

    def boot(self):
        self._cgroup = _make_cgroup()
        self._process = Process(self.namespace, [
            "sh", "-ec", 'echo $$ >"$0/cgroup.procs"; exec "$@"', str(self._cgroup),
            *ISOLATED, "--cgroup", "sh", "-ec", BOOT, str(self.root.path),
        ], self.root.path / "boot.log")
        self._process.start()
        self._init = wait_for(self._find_systemd)
        wait_for(lambda: self.call("systemctl", "is-system-running").stdout.strip()
                 in ("running", "degraded"), timeout=120)

    def _find_systemd(self):
        assert self._process.running, self._process.log
        pid = self._process.pid
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            if Path(f"/proc/{child}/comm").read_text() == "systemd\n":
                return int(child)
        return 0

    def _inside(self, command):
        return ["nsenter", "--target", str(self._init), "--mount", "--pid", "--net", "--uts",
                "--ipc", "--root", "--wd", *command]

    def call(self, *command):
        return subprocess.run(self._inside(command), env=ENVIRONMENT, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=300)

    def run(self, *command):
        """Like call(), but raise on failure and return the output."""
        return run(*self._inside(command), env=ENVIRONMENT)

    def path(self, name):
        """A file as the running guest sees it."""
        return Path(f"/proc/{self._init}/root{name}")

    def main_pid(self, unit):
        return int(self.run("systemctl", "show", "--value", "--property=MainPID", unit))

    @property
    def state_db(self):
        """For lab.Port. A new connection each time, because Redis comes and goes."""
        return redis.Redis(unix_socket_path=str(self.path("/run/dldp/redis.sock")), db=6,
                           decode_responses=True, socket_timeout=60)

    def shut_down(self):
        self._stop(signal.SIGRTMIN + 4)

    def cut_power(self):
        self._stop(signal.SIGKILL)

    def _stop(self, number):
        if self._init and self._process.running:
            os.kill(self._init, number)
        self._init = 0
        if self._process:
            self._process.wait(timeout=120)
        if self._cgroup:
            wait_for(lambda: "populated 0" in (self._cgroup / "cgroup.events").read_text())
            for directory, _, _ in os.walk(self._cgroup, topdown=False):
                os.rmdir(directory)
            self._cgroup = None

    def close(self):
        with contextlib.closing(self.namespace):
            self.cut_power()
