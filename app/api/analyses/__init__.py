"""Questions about a plant, answered by jobs."""
