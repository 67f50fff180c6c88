"""Releasing every port on SONiC while our container is not there to do it."""

import re
import subprocess

import click

from . import invocation
from .commands import Command
from .database import Database, Instance
from .dbconfig import SONIC_PATH, load
from .text import printable

IMAGE_LABEL = "org.opencontainers.image.title=dldp"
LEDGERS = "/run/dldporchd"  # The manifest's volume.
REDIS = "/var/run/redis"
VERDICT_TABLES = ("DLDP_PORT_TABLE", "DLDP_ENFORCE_TABLE")


def _docker(*words: str) -> str:
    try:
        result = subprocess.run(["docker", *words], stdin=subprocess.DEVNULL, capture_output=True,
                                text=True, errors="replace")
    except OSError as error:
        raise click.ClickException(f"cannot run docker: {error.strerror}")
    if result.returncode:
        cause = "; ".join(result.stderr.splitlines()) or f"docker {words[0]} failed"
        raise click.ClickException(printable(cause))
    return result.stdout


def _suffix(instance: Instance) -> str:
    """Of an ASIC's containers and its Redis folder."""
    return re.sub("^asic", "", instance.namespace)


def _is_running(instance: Instance) -> bool:
    return f"dldp{_suffix(instance)}" in _docker("ps", "--format", "{{.Names}}").split()


def _release(instance: Instance) -> None:
    """Runs dldporchd where the ASIC's container would, with its ledger and its Redis."""
    images = _docker("images", "--quiet", "--filter", f"label={IMAGE_LABEL}").split()
    if not images:
        raise click.ClickException("Docker has no image of DLDP; install the package again")
    asic = _suffix(instance)
    volumes = {LEDGERS: LEDGERS, REDIS: REDIS + asic, REDIS + asic: REDIS + asic}
    _docker("run", "--rm", "--privileged",
            f"--net=container:database{asic}" if asic else "--net=host",
            *(f"--volume={source}:{target}" for target, source in volumes.items()),
            "--entrypoint=dldporchd", images[0],
            "--release", "--platform=sonic", f"--db-config={SONIC_PATH}")


def _release_each(instances: list[Instance]) -> None:
    """One ASIC's failure does not keep the others blocked."""
    failures = []
    for instance in instances:
        try:
            _release(instance)
            click.echo(f"{instance.prefix}DLDP has released every port.")
        except click.ClickException as error:
            failures.append(instance.prefix + error.message)
    if failures:
        raise click.ClickException("\n".join(failures))


@click.command(cls=Command)
def release() -> None:
    """Release every port while the container is stopped.

    It also deletes DLDP's ACLs and verdicts. The settings stay.
    """
    instances = invocation.instances()
    for instance in instances:
        if _is_running(instance):
            raise click.ClickException(
                f"{instance.prefix}the container is running. To release its ports, run: "
                + invocation.command("config", "disable"))
    _release_each(instances)


def _feature_is_off() -> bool:
    """By the host's CONFIG_DB, which SONiC acts on for every ASIC."""
    config = Database(load(invocation.config_path())["CONFIG_DB"])
    with config.connection() as client:
        state = client.hget(config.key("FEATURE", "dldp"), "state")
        return (client.get("CONFIG_DB_INITIALIZED") == "1"
                and state in (None, "disabled", "always_disabled"))


def _has_verdicts(instance: Instance) -> bool:
    return any(instance.state.keys(instance.state.key(table, "*")) for table in VERDICT_TABLES)


def release_if_abandoned() -> None:
    """For after a command of SONiC's, which must not fail because of us. A container that is still
    running releases its own ports as it stops."""
    try:
        if _feature_is_off():
            _release_each([instance for instance in invocation.instances()
                           if _has_verdicts(instance) and not _is_running(instance)])
    except click.ClickException as error:
        click.echo(f"Warning: DLDP may have left ports blocked: {error.message}\n"
                   f"To release them, run: {invocation.command('config', 'release')}", err=True)
