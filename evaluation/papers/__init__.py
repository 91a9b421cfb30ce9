"""Rerunning the five papers: each one's protocol and claims, and what judges them."""
