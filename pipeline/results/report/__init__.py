"""The one-file HTML report, and the pieces of HTML that it shares with the dashboard."""
