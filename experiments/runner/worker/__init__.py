"""A worker process: it does each run alone, and then times the runs of an instance together."""
