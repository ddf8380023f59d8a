"""Feeds a running process, and watches its terminal."""
import array
import fcntl
import os
import pty
import re
import select
import termios

from harness import PATIENCE, wait_until


def send(process, data):
    """Returns once crop has taken all of `data` out of the pipe."""
    with open(os.dup(process.stdin.fileno()), "wb") as pipe:
        pipe.write(data.encode())
    waiting = array.array("i", [0])
    wait_until(lambda: fcntl.ioctl(process.stdin, termios.FIONREAD, waiting) == 0 == waiting[0])


def screen_of(crop, args, stream_name, act):
    """What a terminal on one of the streams is sent while `act(process, read_until)` runs."""
    controller, terminal = pty.openpty()
    process = crop.start(*args, **{stream_name: terminal})
    os.close(terminal)
    with open(controller, "rb", buffering=0) as screen:
        seen = []

        def read_until(pattern):
            while not re.search(pattern, "".join(seen), re.S):
                seen.append(read_some(screen))
        act(process, read_until)
    return "".join(seen)


def read_some(screen):
    assert select.select([screen], [], [], PATIENCE)[0]
    return screen.read(4096).decode(errors="replace")
