"""Errors, atomic files, threads, processes and clusters."""
