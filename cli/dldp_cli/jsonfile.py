"""Reading a JSON file as people save it, within bounds."""

import array
import itertools
import json
import sys
from typing import Any

import click

from .text import printable

SIZE_MAX_MIB = 16
DEPTH_MAX = 32

# Stands in the text for bytes that the file's encoding does not have.
UNDECODED = "\ufffd"

_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")  # As signed bytes, 1 and -1.
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))


class BadInput(click.ClickException):
    exit_code = 2

    def __init__(self, path: str, *problems: str) -> None:
        name = "standard input" if path == "-" else path
        super().__init__("\n".join([*(printable(f"{name}: {problem}") for problem in problems),
                                    "Nothing was changed."]))


class Members(tuple[tuple[str, Any], ...]):
    """An object, as its names and values in order. A dict would hide a name that is repeated."""


def _read_bytes(path: str) -> bytes:
    limit = SIZE_MAX_MIB << 20
    try:
        if path != "-":
            with open(path, "rb") as file:
                data = file.read(limit + 1)
        else:
            data = sys.stdin.buffer.read(limit + 1) if sys.stdin else b""
    except OSError as error:
        raise BadInput(path, error.strerror)
    if len(data) > limit:
        raise BadInput(path, f"larger than {SIZE_MAX_MIB} MiB")
    return data


def _depth(text: str) -> int:
    """Without a loop in Python, which millions of brackets would make slow."""
    outside_strings = "".join(text.replace("\\\\", "").replace('\\"', "").split('"')[::2])
    steps = outside_strings.encode().translate(_STEPS, _NOT_BRACKETS)
    return max(itertools.accumulate(array.array("b", steps)), default=0)


def read(path: str) -> Any:
    """`-` is standard input. Numbers stay as they were written, so that a key of digits is kept."""
    data = _read_bytes(path)
    # A stray byte in a part that the caller ignores does no harm.
    text = data.decode(json.detect_encoding(data), "replace")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")  # DOS's end of file.
    if _depth(text) > DEPTH_MAX:
        raise BadInput(path, f"nested more than {DEPTH_MAX} deep")
    try:
        return json.loads(text, object_pairs_hook=Members, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        raise BadInput(path, f"line {error.lineno}, column {error.colno}: "
                             + error.msg.removesuffix(" at").removesuffix(" starting"))
