"""Value a site's plant, and search for its best design."""
