"""The health-stock law of Lleras-Muney and Moreau (2019): a random walk above a floor."""
