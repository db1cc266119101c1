"""From a plan to orders that are placed: approval, purchase orders, and the buyer's list of actions."""
