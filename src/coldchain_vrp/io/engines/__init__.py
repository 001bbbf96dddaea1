"""Real roads, from a street map or from a routing server."""
