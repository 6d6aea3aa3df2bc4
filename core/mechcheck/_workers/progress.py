"""A line on the terminal while long work goes on."""

import contextlib
import os
import shutil
import threading
from collections.abc import Callable, Iterator

_ERASE = b"\r\x1b[K"


@contextlib.contextmanager
def progress(status: Callable[[], str], wanted: bool = True) -> Iterator[None]:
    if not (wanted and os.isatty(2)):
        yield
        return
    done = threading.Event()

    def show() -> None:
        # Straight to the descriptor: a lock held by this thread would stay locked in a forked worker.
        while not done.wait(0.5):
            line = "".join(filter(str.isprintable, status()))[: shutil.get_terminal_size().columns - 1]
            os.write(2, _ERASE + line.encode(errors="replace"))
        os.write(2, _ERASE)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
