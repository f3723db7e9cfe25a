"""A request as a set of tables. ``layout`` lists them; each kind reads and writes itself."""
