"""From test data to reliability: posteriors, predictions and fits."""
