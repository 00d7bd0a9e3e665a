"""Results in plain sentences, for the terminal, the dashboard and the report."""
