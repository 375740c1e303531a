"""Pictures of a certificate: its sets, its functions and sample runs."""
