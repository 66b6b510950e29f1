import asyncio
import time

from gazeway_server.setup.job_process import JobProcess
from support.loops import run_async


def test_a_cancellation_is_never_lost_however_close_to_the_end_of_a_job_it_comes():
    """A mapping drive that missed it would run on after Discard, and keep the server from ending."""

    async def cancel_after(turns):
        process = JobProcess()
        await process.run(abs, -1)
        task = asyncio.create_task(process.run(abs, -1))
        for turn in range(turns):
            await asyncio.sleep(0)
            time.sleep(0.02 * (turn < 3))  # the loop stands still while the answer comes
        was_running = task.cancel()
        await asyncio.wait([task])
        process.close()
        return task.cancelled() == was_running

    assert [run_async(cancel_after(turns)) for turns in range(2, 8)] == [True] * 6
