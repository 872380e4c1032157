"""Cavities through a trajectory: measuring frames, here or on a cluster, and reporting them."""
