"""Stage 3: sessions in; session graphs, patterns and rules out."""
