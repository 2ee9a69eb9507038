"""Starting the server, signing in, and the checks on each request."""
