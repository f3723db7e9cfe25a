"""The planner's page: static files that call the HTTP API."""
