"""The fluid volumes of a well: their pressures and their heat."""
