"""Logs in, store out. Programs use it through the `trodden` command and the store's tables."""

__all__: list[str] = []
