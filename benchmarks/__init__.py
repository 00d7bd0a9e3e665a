"""Speed, memory and the quality of advice, measured. `make bench` runs the timed ones."""
