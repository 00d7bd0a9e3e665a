"""The log formats that Trodden reads, described as data. `pipeline.ingest.scanner` parses by them.

`fields` lists the parts of a request, and the names that logs give them. `layouts` describes a line
of text as a sequence of those fields. Layouts come from `builtin`, from a file's own header
(`headers`), or from the `log_format` setting (`variables`, `templates`). `inferred` holds what
`pipeline.ingest.inference` makes of a log that none of these fits.

Most logs therefore need no format of their own. To add one all the same:

- Text with its fields in a fixed order: add a line to `_TEMPLATES` in `builtin`, in the syntax of
  nginx's log_format. A variable counts if `fields` knows its name, and is skipped otherwise. The
  client, the time and the URL are required, and no line of another built-in format may fit it.
- JSON, CSV or W3C with other names for its fields: add those names to `_NAMES` in `fields`.
- A prefix around a known format, as syslog adds: see `pipeline.ingest.scanner.wrappers`.

Then add a sample line to tests/pipeline/ingest/samples.py, and a row to docs/log-formats.md.
`trodden check LOG` shows how each line is read.
"""
