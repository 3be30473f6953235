"""One module for each family of estimators, and the Fit that they all return."""
