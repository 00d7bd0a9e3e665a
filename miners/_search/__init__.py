"""What the complete miners share."""
