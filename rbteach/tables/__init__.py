"""From a file or a bundled data set, through a formula, to checked arrays."""
