"""What the service tells its operator: metrics, and a log line for each request."""
