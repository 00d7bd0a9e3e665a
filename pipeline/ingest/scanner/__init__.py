"""The compiled scanner: bytes in, times and numbered values out. It knows no format by name.

It works in passes over a table of lines: split, unwrap, match, check, keep. Each pass is a kernel
of its own, so a log compiles only those that it needs.
"""
