"""Early life and the Gompertz slope, after Beltrán-Sánchez, Crimmins and Finch (2012)."""
