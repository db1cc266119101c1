"""The sheets that bidders return, round by round, become the offers of the case."""
