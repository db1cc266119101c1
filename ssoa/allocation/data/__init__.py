"""A case's offers, demand and stock, resolved once for each period. It knows no contract term."""
