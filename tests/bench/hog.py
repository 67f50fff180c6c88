"""A real-time load, above dldpsyncd's priority, that takes one core in random bursts."""

import os
import random
import sys
import time

PRIORITY = 10
BURST_MS = (20, 200)
GAP_MS = (500, 1500)


def main() -> None:
    os.sched_setaffinity(0, {int(sys.argv[1])})
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
    while True:
        time.sleep(random.uniform(*GAP_MS) / 1000)
        until = time.monotonic() + random.uniform(*BURST_MS) / 1000
        while time.monotonic() < until:
            pass


if __name__ == "__main__":
    main()
