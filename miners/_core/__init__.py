"""What all the miners share. It is the only private package of `miners` that `pipeline` imports."""
