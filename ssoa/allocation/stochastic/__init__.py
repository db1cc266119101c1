"""The second stage of a plan for scenarios: rush orders, stock and shortage once demand is known."""
