"""The socket and the child processes of ``lotwise serve``."""
