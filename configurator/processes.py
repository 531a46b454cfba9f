"""What our child processes share."""

import multiprocessing
import os
import signal
import threading

_MOST_CORES = 32


def usable_cores() -> int:
    """Return how many processes can work at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_CORES)


def start_worker() -> None:
    """Prepare a process of a pool. Ctrl-C is for its parent, which then stops it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    end_with_parent()


def end_with_parent() -> None:
    """Have this process end once its parent is gone. A killed parent cannot stop its children."""

    def wait(parent: multiprocessing.process.BaseProcess) -> None:
        parent.join()
        os._exit(1)

    if parent := multiprocessing.parent_process():
        threading.Thread(target=wait, args=(parent,), daemon=True).start()
