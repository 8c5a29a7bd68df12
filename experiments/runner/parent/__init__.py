"""The command's side: it hands runs to worker processes, here or on a cluster, and kills one at a limit."""
