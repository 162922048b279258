"""Files in: one reader, the checks of each kind of file, and the entry that records them."""
