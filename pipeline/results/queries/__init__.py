"""What the dashboard and the report read. Each chart and table gets its rows from one function."""
