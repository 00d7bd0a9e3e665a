"""What is known of the site itself: its links, its redirects and the roles of its pages."""
