"""Submit jobs, follow them, fetch their results, cancel and delete them."""
