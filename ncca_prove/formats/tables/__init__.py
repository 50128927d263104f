"""What every reader of rules shares: sources, options, rows, and the order of inputs."""
