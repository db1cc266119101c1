"""What a buyer is told about the plans: what was assumed, and what they leave undone."""
