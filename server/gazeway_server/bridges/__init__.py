"""Programs that pass a tracker's gaze or a BCI's picks on to the API."""
