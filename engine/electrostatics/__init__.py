"""Partial charges, and the potential that they make."""
