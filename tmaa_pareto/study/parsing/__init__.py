"""Reading a study's YAML file."""
