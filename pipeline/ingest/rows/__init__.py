"""From a scanned batch to stored rows. The costly work is done once for each distinct value."""
