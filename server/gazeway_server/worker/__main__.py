"""The worker's entry point. It exits as soon as the pipe from the server closes, even while it compiles."""

import gc
import os
import queue
import sys
import threading
import time
from typing import Any

from gazeway.errors import GazewayError
from gazeway_server.worker.channel import Channel

_TIME_TO_BRAKE = 1.0  # s that the control loop gets to stop the chair before the process exits


def main() -> None:
    gc.disable()  # imports make no garbage, and collection takes a fifth of their time
    from gazeway_server.worker.loop import ControlLoop
    from gazeway_server.worker.messages import CannotStart

    gc.freeze()
    gc.enable()
    channel = Channel(sys.stdin.buffer, os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # a stray print must not corrupt the pipe
    sys.setswitchinterval(0.001)  # planning threads give way to the control cycle sooner
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    driving = threading.Event()

    def listen() -> None:
        for message in channel:
            inbox.put(message)
        inbox.put(None)
        time.sleep(_TIME_TO_BRAKE if driving.is_set() else 0)
        os._exit(0)

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()

    try:
        if config := inbox.get():
            loop = ControlLoop(config, inbox, channel)
            driving.set()
            loop.run()
    except GazewayError as error:
        channel.send(CannotStart(str(error)))
        listener.join()
    except BaseException:
        sys.excepthook(*sys.exc_info())
        os._exit(1)
    os._exit(0)  # without waiting for a plan that nobody wants any more


main()
