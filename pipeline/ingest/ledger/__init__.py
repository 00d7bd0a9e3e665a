"""The ledger: the record of what has been read, by which every line counts exactly once.

Logs are renamed, compressed and appended to, so they are known by their content and never by name.
docs/exactly-once.md explains the method. Its terms:

- A *source* is one log, whatever files it has been in, with how far it has been read (`sources`).
- Its *head* is a hash of its start, which finds the sources that a file may continue. Its
  *fingerprint* hashes both ends of the part that was read, which confirms one (`fingerprints`).
- A *reading* is the result of reading the new part of one file in one run (`readings`).

In a run, `recognition` matches files to sources. After they are read, `overlaps` looks for copied
lines with the queries in `duplicate_rows`, and `recording` enters the readings, with their
`counts`. For `trodden reread`, `replacing` first removes the old lines, and `past_settings` says
when that is needed. `rewriting` edits and merges stored files.
"""
