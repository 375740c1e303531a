"""A YAML or JSON file as nodes that know their place."""
