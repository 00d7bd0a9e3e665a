"""Turns the names that the user gives into the bytes of log lines.

In the order of use: `finding` lists the files, and `bundles` those within a zip or tar archive.
`content` opens one as text, with `unpacking` to undo compression and wide encodings; `json_arrays`
and `parquet_logs` rewrite what has no line for each request. `chunks` cuts that text into buffers
of whole lines. `sizing` estimates how much text an archive holds, and `problems` has the errors.
"""
