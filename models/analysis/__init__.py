"""Questions about a plant that take many solves.

Each kind is a module. `check` refuses what cannot be answered, `chunk_count` says into how many
independent chunks the work falls, `run_chunk` does one of them, and `gather` turns all their
outputs into the result. Outputs are JSON, so chunks can run anywhere, in any order. A kind with
neither `chunk_count` nor `gather` is one chunk, whose output is the result.
"""
