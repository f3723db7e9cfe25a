"""The broker. A message only carries a job's id: the database says what is to be done."""
