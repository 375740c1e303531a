"""The text of numbers, formulas and inequalities, read exactly and never evaluated as code."""
