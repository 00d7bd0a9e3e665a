"""Logs in, store out. Programs use it through the `trodden` command and the store's tables.

Start at `job.py`. docs/architecture.md lists the packages, and has a glossary.
"""

__all__: list[str] = []
