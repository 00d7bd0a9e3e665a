"""From names to bytes: finding logs, unpacking them, and cutting them into whole lines."""
