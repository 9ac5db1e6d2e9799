"""Times one process, and prints rows of a table."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass


@dataclass
class Timing:
    cpu: float
    wall: float
    megabytes: float
    output: str


def timed(*command: object) -> Timing:
    """Run a command that has to succeed."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"exit status {process.returncode} from: {' '.join(map(str, command))}")
    wall = time.perf_counter() - start
    return Timing(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024, output)


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
