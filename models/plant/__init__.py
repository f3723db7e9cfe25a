"""A request as arrays: the plant, its scenarios and its schedules."""
