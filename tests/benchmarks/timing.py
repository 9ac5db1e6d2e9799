"""Times one process, and prints rows of a table."""

import math
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Timing:
    cpu: float
    wall: float
    megabytes: float
    output: str
    status: int

    @property
    def killed(self) -> bool:
        return self.status == -signal.SIGKILL


def attempt(*command: object, cpu_limit: float | None = None) -> Timing:
    """Run a command that may fail. It is killed at a limit on its CPU time, whatever the load."""
    with suppress(OSError):
        # On Linux a child's peak memory starts at its parent's peak, which this resets. What this
        # process now holds, about 20 MB, is still the least that a child can show.
        Path("/proc/self/clear_refs").write_text("5")
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        if cpu_limit is not None:
            resource.prlimit(process.pid, resource.RLIMIT_CPU, (math.ceil(cpu_limit),) * 2)
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    cpu, wall = usage.ru_utime + usage.ru_stime, time.perf_counter() - start
    return Timing(cpu, wall, usage.ru_maxrss / 1024, output, process.returncode)


def timed(*command: object) -> Timing:
    """Run a command that has to succeed."""
    run = attempt(*command)
    if run.status != 0:
        sys.exit(f"exit status {run.status} from: {' '.join(map(str, command))}")
    return run


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def note(text: str) -> None:
    print(f"\n{text}", flush=True)
