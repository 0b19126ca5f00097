"""PDF reports from notebooks, and the `labcore` command. Nothing here knows about PDEs."""
