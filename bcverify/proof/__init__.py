"""The certificate type and the exact checker: the only source of a bound."""
