"""`trodden mine`: runs one miner on a graph file, and writes the patterns.

Start at `command`, which declares and checks the flags. `runner` reads the file and calls the
miner. `output` defines the output formats, and `rendering` is the kernel that writes them.
"""
