"""Every line exactly once: what has been read, and what part of a file is new."""
