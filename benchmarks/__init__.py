"""`make bench`: the product beside its peers, on the demo's made-up population."""
