"""Where work runs: the one runner, its threads or a cluster, and progress."""
