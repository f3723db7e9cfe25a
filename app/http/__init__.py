"""What every route builds on: errors, bodies, ids, pages and files. It has no routes itself."""
