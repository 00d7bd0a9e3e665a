"""Works out the format of a log that nobody described, and doubts one that only seems to fit.

Start at `inferring.infer`. Its result is a `log_format` or `json_keys` like any that a user could
write, so the scanner reads the log at its usual speed.

1. `sampling` picks lines from the log's start or end, and `trial` parses them as a run would.
2. `splitting` cuts lines of text at `separators`, into `pieces` of which some are `columns`.
   `records` takes the columns of JSON and CSV, and `wrapped_lines` the lines within JSON.
3. `values` tells what kind of thing each column holds, and `names` what its name suggests.
4. `roles` picks a column for each field, with `visitors`, `targets` and `hosts` for the hard ones.
   Each pick goes through `choosing`, which notes why it was made and whether it is in doubt.
5. `describing` writes the picks as a format. That is one of the `proposals`, and is used only if a
   second trial confirms it.

`findings` holds the result and words it for the user, and `refusals` says why there is none.
"""
