"""Where atoms, or open pocket space, are found over a trajectory's superposed frames."""
