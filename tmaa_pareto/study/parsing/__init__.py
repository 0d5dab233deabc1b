"""Reading a study's YAML file, the files that it names, and a design table's notes."""
