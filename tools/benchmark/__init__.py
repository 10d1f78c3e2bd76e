"""Speed and memory of whole processes, as ratios to a peer in the same run."""
