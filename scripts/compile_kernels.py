"""Compiles the kernels before the tests, in two processes that start from opposite ends of the list."""

from __future__ import annotations

from concurrent.futures import ProcessPoolExecutor

from clusterscan.core.methods.setup import compile_steps


def compile_in_order(direction: int) -> None:
    for step in compile_steps()[::direction]:
        step()


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(compile_in_order, (1, -1)))
