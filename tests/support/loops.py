import asyncio
from concurrent.futures import ThreadPoolExecutor


def run_async(coroutine):
    """On a thread, since Playwright keeps a loop running on the main one once any test has used the browser."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()
