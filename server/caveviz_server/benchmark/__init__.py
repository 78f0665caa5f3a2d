"""Measuring the product: seeded synthetic mines, and whole commands timed from outside."""
