"""The certificate of normal tails, and its checker in ball arithmetic."""
