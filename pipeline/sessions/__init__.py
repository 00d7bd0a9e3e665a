"""Stage 2: page views in; the sessions of people out."""
