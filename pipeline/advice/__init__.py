"""Stage 4: sessions and patterns in; the links to add out."""
