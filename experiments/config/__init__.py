"""From a YAML file to a list of runs."""
