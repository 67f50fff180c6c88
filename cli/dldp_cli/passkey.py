"""Asking for a passkey, which keeps it out of the shell's history and the process list."""

import sys

import click

from .settings import KEY_MAX


def ask() -> str:
    """From the terminal without echo, or else one line of standard input."""
    if sys.stdin and sys.stdin.isatty():
        return str(click.prompt("Passkey", hide_input=True, confirmation_prompt=True, err=True))
    line = sys.stdin.buffer.readline(4 * KEY_MAX).rstrip(b"\r\n") if sys.stdin else b""
    if not line:
        raise click.UsageError("passkey is missing; give it as an argument, or on standard input")
    return line.decode(errors="surrogateescape")
