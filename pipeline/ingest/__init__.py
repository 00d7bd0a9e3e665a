"""The first stage: log files in; stored page views and a count of every line out.

Start at `stage.ingest`. A log's bytes become stored rows in three sub-packages:

1. `files` finds and unpacks the logs, and cuts their text into chunks of whole lines.
2. `scanner` parses the chunks in compiled kernels, into batches of dictionary-encoded fields.
3. `rows` turns each batch into requests, names their clients, crawlers and pages, and writes them
   as Parquet. `urls` and `query_parameters` hold the rules that name a page.

Two more serve those. `inference` works out the formats that nobody described, and `ledger` records
what has been read, so that every line counts exactly once.

The modules here drive those. `planning` decides where to start in each file, `reading` cuts the
rest into byte ranges, and a worker runs `ranges.read_range` on each, which feeds the scanner
through `scanning`. Then `outside_referrers` blanks other sites' paths, and `file_results` and
`notices` tell the user what happened. `preview` reads a log's start for `trodden check`.

Log formats are described in `pipeline.log_formats`. For crawler rules, see `rows`.
"""
