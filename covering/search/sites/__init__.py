"""Choose centres among listed sites, as a set cover whose rows are points."""
