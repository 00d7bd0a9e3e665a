"""Canonical labelling, by which GREW tells that two patterns are the same."""
