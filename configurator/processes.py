"""What our child processes share."""

import multiprocessing
import os
import threading


def end_with_parent() -> None:
    """Have this process end once its parent is gone. A killed parent cannot stop its children."""

    def wait(parent: multiprocessing.process.BaseProcess) -> None:
        parent.join()
        os._exit(1)

    if parent := multiprocessing.parent_process():
        threading.Thread(target=wait, args=(parent,), daemon=True).start()
