"""Stage 1: log files in; page views and a count of every line out."""
