"""How far a price, a score or a weight must move to change the award."""
