"""Prints the seconds of one miner's call, as a program that has its graphs loaded would see them.

python -m benchmarks.library_call agm|closed FILE MINIMUM --directed|--undirected
"""

import sys
import time

import miners


def main(miner: str, file: str, minimum: str, direction: str) -> None:
    mine = miners.agm if miner == "agm" else miners.delta_closed
    graphs = miners.read_graphs(file, directed=direction == "--directed")
    mine(graphs, 4 * int(minimum))  # Loads the modules and their kernels.
    started = time.perf_counter()
    mine(graphs, int(minimum))
    print(time.perf_counter() - started)


if __name__ == "__main__":
    main(*sys.argv[1:])
