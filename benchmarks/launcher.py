"""Runs a command, and writes its seconds, its peak MB and the cores that it kept busy to a file.

A child's peak memory starts from its parent's, so the parent must be a small process like this.
"""

import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil


def main(report: str, *command: str) -> int:
    started, sums = time.perf_counter(), [0]
    process_id = os.posix_spawnp(command[0], command, os.environ)
    threading.Thread(target=_sum_memory, args=(process_id, sums), daemon=True).start()
    _, status, usage = os.wait4(process_id, 0)
    seconds, peak_mb = time.perf_counter() - started, max(usage.ru_maxrss / 1024, max(sums) / 2**20)
    Path(report).write_text(f"{seconds} {peak_mb} {(usage.ru_utime + usage.ru_stime) / seconds}")
    return os.waitstatus_to_exitcode(status)


def _sum_memory(process_id: int, sums: list[int]) -> None:
    """The system's own peak is that of the largest process, and leaves its helpers out."""
    while True:
        time.sleep(0.2)
        with suppress(psutil.Error):
            process = psutil.Process(process_id)
            sums.append(sum(part.memory_info().rss for part in [process, *process.children()]))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
