"""Log formats as data: what the scanner is told to look for."""
