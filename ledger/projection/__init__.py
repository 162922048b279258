"""A scheme's future: weighted representative accounts, taken through the close's own fold. Pure.

Weights and sums are floats. They are estimates, and none of them ever reaches a member's account.
"""
