"""The `trodden` command. Start with `main`, which lists each subcommand with its module.

The subcommands are in `running`, `serving`, `exporting`, `dismissing`, `forgetting`, `maintenance`
and `mine`. Their docstrings are the text of `--help`. They import heavy libraries inside their
functions, so that the command starts quickly.

The other modules serve them: `options` has the shared flags, `interrupts` handles Ctrl-C, and
`terminal`, `progress`, `first_run`, `summary` and `check` print.
"""
