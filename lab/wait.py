"""Waiting for conditions, rather than for a fixed time."""

import resource
import time
from typing import Callable, Optional, TypeVar

T = TypeVar("T")

POLL_S = 0.03

# What has not happened in this time is waiting for a protocol timer, and is polled less often.
PROMPT_S = 2
SLOW_POLL_S = 0.1

# A condition that runs a program, such as the CLI, would otherwise take a whole core.
REST_PER_CPU_SECOND = 4
REST_MAX_S = 1


def _describe(condition: Callable[[], object]) -> str:
    code = getattr(condition, "__code__", None)
    if code is None or code.co_name != "<lambda>":
        return getattr(condition, "__qualname__", repr(condition))
    return f"the condition at {code.co_filename}:{code.co_firstlineno}"


def _cpu_s() -> float:
    """The CPU time of this thread, and of the programs that have run to their end."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.thread_time() + children.ru_utime + children.ru_stime


def _pause_s(waited_s: float, look_cpu_s: float) -> float:
    return max(POLL_S if waited_s < PROMPT_S else SLOW_POLL_S,
               min(REST_PER_CPU_SECOND * look_cpu_s, REST_MAX_S))


def wait_for(condition: Callable[[], T], timeout: float = 45, poll: Optional[float] = None) -> T:
    """Return the condition's first true result. The timeout only ends a failure.

    The pause between looks grows with the wait and with the cost of a look. Give `poll`, in
    seconds, to measure a delay or to catch a state that soon passes."""
    start = time.monotonic()
    while True:
        cpu_s = _cpu_s()
        if result := condition():
            return result
        waited_s = time.monotonic() - start
        if waited_s > timeout:
            raise TimeoutError(f"waited {timeout} s for {_describe(condition)}")
        time.sleep(_pause_s(waited_s, _cpu_s() - cpu_s) if poll is None else poll)


def holds(condition: Callable[[], object], duration: float) -> None:
    """Raise AssertionError unless the condition is true at every look for `duration` seconds."""
    start = time.monotonic()
    while condition():
        if time.monotonic() - start >= duration:
            return
        time.sleep(POLL_S)
    raise AssertionError(f"{_describe(condition)} failed after {time.monotonic() - start:.2f} s")
