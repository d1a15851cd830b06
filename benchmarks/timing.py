import timeit
from collections.abc import Callable
from statistics import median


def seconds(work: Callable[[], object], repeats: int) -> float:
    return median(timeit.repeat(work, "import gc; gc.enable()", number=1, repeat=repeats))
