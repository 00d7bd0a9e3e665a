"""Everything that only reads a store: queries, wording, figures, the report and exports."""
