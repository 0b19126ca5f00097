"""A new kernel's wait for its first solution, and how a long run looks and stops."""

from collections.abc import Iterator
from statistics import median
from time import perf_counter

from jupyter_client.manager import start_new_kernel

from benchmarks.measure import kernel, line, seconds

IMPORTS = "import numpy, scipy, matplotlib.pyplot, numba, ipywidgets"
SOLVE = """
from labcore import Grid, diffusion
diffusion.solve(1, Grid(0, 1, 100), scheme="ftcs", diffusivity=1, dt=1e-5, times={}, left=0)
"""
FIRST_CELL = "import matplotlib.pyplot, labcore.notebook"


def in_new_kernel(code: str) -> float:
    with kernel() as execute:
        execute("pass")
        return seconds(lambda: execute(code))


def long_run() -> tuple[float, float]:
    """The time until a progress bar shows, and from Interrupt Kernel until the run has stopped."""
    manager, client = start_new_kernel(extra_arguments=["--log-level=ERROR"])

    def until(kind: str) -> float:
        start = perf_counter()
        while client.get_iopub_msg(timeout=30)["msg_type"] != kind:
            pass
        return perf_counter() - start

    try:
        client.execute_interactive(SOLVE.format(0.01), output_hook=lambda _: None)
        client.execute(SOLVE.format(9e4))
        bar = until("stream")
        manager.interrupt_kernel()
        return bar, until("error")
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def run() -> Iterator[str]:
    codes = IMPORTS, SOLVE.format(0.01), FIRST_CELL + SOLVE.format(0.01)
    in_new_kernel(codes[1])  # the first use may have to compile
    rounds = [[in_new_kernel(code) for code in codes] for _ in range(5)]
    imports, bare, full = map(median, zip(*rounds, strict=True))
    peer = "importing the five libraries"
    yield line("New kernel to first solution", bare, peer, imports, 1.5)
    yield line("The same, with pyplot and `labcore.notebook`", full, peer, imports, None)
    bar, stop = long_run()
    yield line("Until a long run shows its bar", bar, "the aim", 2, None)
    yield line("From Interrupt Kernel until it stops", stop, "the limit", 1, 1)
