"""Report files: writing them, reading them, and holding them to their claims."""
