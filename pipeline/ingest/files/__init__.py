"""Turns the names that the user gives into the bytes of log lines.

In the order of use: `finding` lists the files; `content` opens one as text, with `unpacking` to
undo compression and wide encodings; and `chunks` cuts that text into buffers of whole lines.
`sizing` estimates how much text an archive holds.
"""
