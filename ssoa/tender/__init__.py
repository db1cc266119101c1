"""A tender: how its bids compare, what it would take to win, and what goes out to the bidders."""
