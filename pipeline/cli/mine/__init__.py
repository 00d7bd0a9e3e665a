"""`trodden mine`: runs one miner on a graph file, and writes the patterns."""
