"""The compiled scanner: bytes in, times and numbered values out. It knows no format by name."""
