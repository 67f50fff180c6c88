"""Bootstrapped Debian roots, made from this machine's own apt sources."""

import os
import shutil
import subprocess

from lab.switch import ROOT

TIMEOUT_S = 1800
ENVIRONMENT = {
    "PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "HOME": "/root", "LANG": "C.UTF-8",
    "DEBIAN_FRONTEND": "noninteractive",
    **{name: value for name, value in os.environ.items() if name.lower().endswith("_proxy")},
}

# Every mount is in a private namespace, and every process dies with the test.
ISOLATED = ["setpriv", "--pdeathsig", "KILL", "unshare", "--mount", "--propagation", "private",
            "--pid", "--fork", "--kill-child", "--uts", "--ipc"]


def run(*command, **options):
    """Returns all that the command printed. Raises, with the end of it, on failure."""
    result = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True,
                            stderr=subprocess.STDOUT, timeout=TIMEOUT_S, **options)
    if result.returncode != 0:
        raise RuntimeError(f"{command}: exit status {result.returncode}\n{result.stdout[-8000:]}")
    return result.stdout


def _sources(release):
    """The Debian archives that apt uses here, for another release if need be."""
    targets = run("apt-get", "indextargets", "--format", "$(REPO_URI) $(CODENAME)",
                  "Created-By: Packages", "Origin: Debian", "Component: main")
    lines = set()
    for uri, codename in map(str.split, targets.splitlines()):
        _, dash, pocket = codename.partition("-")
        if pocket in ("", "updates", "security"):
            lines.add(f"deb {uri} {release}{dash}{pocket} main")
    assert lines, "apt knows no Debian archive; run apt-get update"
    return sorted(lines)


def _apt_options():
    """Proxies and the like."""
    return [f"--aptopt={line}" for line in run("apt-config", "dump", "Acquire").splitlines()
            if line.lower().startswith("acquire::http")]


class Root:
    def __init__(self, path):
        self.path = path

    @classmethod
    def bootstrap(cls, release, path):
        """The least that boots."""
        run("nice", *ISOLATED, "--mount-proc", "mmdebstrap", "--mode=root", "--variant=apt",
            "--include=systemd-sysv", "--dpkgopt=force-unsafe-io", *_apt_options(),
            release, path, *_sources(release))
        shutil.copy("/etc/hosts", path / "etc")
        return cls(path)

    def copy(self, path):
        run("cp", "--archive", "--reflink=auto", self.path, path)
        return Root(path)

    def add_source_tree(self):
        """Puts what a clone would have, uncommitted changes included, in /src."""
        names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
        for name in names.split("\0"):
            if (ROOT / name).is_file():
                (self.path / "src" / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(ROOT / name, self.path / "src" / name)

    def add_tree(self, tree, name):
        shutil.copytree(tree, self.path / name, symlinks=True,
                        ignore=lambda folder, _: ["build"] * (folder == str(tree)))

    def shell(self, script, network=False):
        """Runs a script in the root, without booting it. Only apt should need the network."""
        return run("nice", *ISOLATED, *([] if network else ["--net"]), "sh", "-ec",
                   'mount -t proc proc "$0/proc"; exec chroot "$0" sh -ec "$1"', self.path, script,
                   env=ENVIRONMENT)

    def remove(self):
        shutil.rmtree(self.path)
