"""Mines a file through the library, on one thread, with names that every release has.

Usage: FILE MINIMUM MODE [graphs], where MODE is `closed`, `frequent` or `agm`. It prints the number
of patterns. With `graphs` it calls `Pattern.graphs` for each, and prints CPU seconds too.
"""

import json
import sys
import time

import miners


def main(file: str, minimum: str, mode: str, *also: str) -> None:
    graphs, started = miners.read_graphs(file), time.process_time()
    result: miners.MiningResult
    if mode == "agm":
        result = miners.agm(graphs, int(minimum), connected=True, workers=1)
    else:
        every = mode == "frequent"
        result = miners.delta_closed(graphs, int(minimum), all_frequent=every, workers=1)
    searched = time.process_time()
    if not also:
        print(len(result))
        return
    listed = sum(len(pattern.graphs()) for pattern in result)
    seconds = {"search": searched - started, "graphs": time.process_time() - searched}
    print(json.dumps({"answer": [len(result), listed], "seconds": seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
