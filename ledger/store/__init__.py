"""Tables, the hash-chained journal and the caches beside it. No pension rule lives here."""
