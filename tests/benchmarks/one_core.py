"""Import this first: it keeps the process, and those it starts, on one core."""

import os
import platform
import time
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

# Where other programs share the core, process time is the better guide.
clock = time.process_time if os.environ.get("OCTLAB_PROCESS_TIME") else time.perf_counter


def timed(work, *arguments, **keywords):
    """The seconds that the call takes, and its result."""
    start = clock()
    result = work(*arguments, **keywords)
    return clock() - start, result


def hardware():
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.machine()}, Python {platform.python_version()}"
