"""The command line: click commands and rich output, and no logic."""
