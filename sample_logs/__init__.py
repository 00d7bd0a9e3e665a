"""A simulated site, its logs, and the simulator that wrote them."""
