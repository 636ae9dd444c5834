"""Shared by the benchmarks, which report ratios within one run and assert nothing."""

import time
from collections.abc import Callable


def seconds(task: Callable[[], object], repeats: int = 5) -> float:
    """The best of several runs. With more than one, compilation is not counted."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return min(times)


def report(task: str, ours: float, peer: str = "", theirs: float = 0) -> None:
    """Print one row of the performance page's table."""
    against = f"{peer} | {theirs * 1000:,.1f} ms | {theirs / ours:,.1f}" if peer else " | | "
    print(f"| {task} | {ours * 1000:,.2f} ms | {against} |")
