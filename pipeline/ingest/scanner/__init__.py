"""The compiled log parser: chunks of bytes in, a batch of times and dictionary-encoded fields out.

It follows the descriptions in `pipeline.log_formats`, which `compiled_formats` turns into arrays.
It works in passes over a table of lines, and `pipeline.ingest.scanning` runs them in this order:

1. `lines` splits a chunk into lines, and `tidying` cleans those that need it.
2. `parsing` tries each format on them: `wrappers` skips any syslog or container prefix,
   `text_lines` or `json_lines` locates the fields, `times` reads the time, and `request_fields`
   checks the rest. `messages` tells which of the unread lines are no requests at all.
3. `classifying` gives each parsed line one of the `outcomes`.
4. `batch` appends the lines to the batch, which `pipeline.ingest.rows` takes from there.

Each pass is a kernel of its own, so a log compiles only those that it needs. They are built on
`search`, `tokens`, `quotes`, `months`, `ascii`, `buffers` and `intrinsics`.
"""
