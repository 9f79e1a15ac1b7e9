"""The walk as it happens: a source feeds bytes to a LiveWalk, and a server on loopback shows it in a browser."""
