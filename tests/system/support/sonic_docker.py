"""Stands in for the `docker` of a SONiC host, as far as `config dldp release` uses it.

    sonic_docker.py WORLD WORD...

WORLD is a JSON file. `running` lists containers. `networks` gives, for each value of --net, the
volumes that belong with it, and the command that stands for the image's dldporchd there.
"""

import json
import os
import sys
from pathlib import Path

IMAGE = "0123456789ab"
DB_CONFIG = "--db-config=/var/run/redis/sonic-db/database_config.json"


def values(options, name):
    return [option.partition("=")[2] for option in options if option.startswith(f"--{name}=")]


def run(world, words):
    options, arguments = words[:words.index(IMAGE)], words[words.index(IMAGE) + 1:]
    network = world["networks"][values(options, "net")[0]]
    assert "--privileged" in options and values(options, "entrypoint") == ["dldporchd"]
    assert sorted(values(options, "volume")) == sorted(network["volumes"])
    arguments.remove(DB_CONFIG)
    os.execvp(network["command"][0], network["command"] + arguments)


def main(path, verb, *words):
    world = json.loads(Path(path).read_text())
    if verb == "ps":
        print("\n".join(world["running"]))
    elif verb == "images":
        print(IMAGE if words[-1].removeprefix("label=") in world["labels"] else "")
    else:
        run(world, list(words))


if __name__ == "__main__":
    main(*sys.argv[1:])
