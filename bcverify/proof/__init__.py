"""The checks of leaves, trees and failing runs, and the verdict: the only source of a bound."""
