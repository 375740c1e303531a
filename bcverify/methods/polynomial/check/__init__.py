"""The certificate of polynomials, and its exact checker."""
