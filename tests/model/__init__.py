"""A second model of the pension rules: one member at a time, in exact fractions.

It follows docs/rules.md and imports nothing from the product. `book.Model` is the way in;
`trials` makes up histories and plays them to both.
"""
