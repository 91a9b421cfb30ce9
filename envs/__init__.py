"""The two Gymnasium environments, each written once for all problems, and their vector forms."""
