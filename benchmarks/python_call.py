"""Prints the median seconds of szego.solve on a study, and of the part that is not the solve itself."""

import statistics
import sys
import time

import szego

CALLS = 200

if __name__ == "__main__":
    times = []
    for call in range(CALLS):
        start = time.perf_counter()
        case = szego.solve(sys.argv[1], Biot=1 + call / CALLS)
        seconds = time.perf_counter() - start
        times.append((seconds, seconds - case.summary["seconds"]))
    print(*map(statistics.median, zip(*times)))
