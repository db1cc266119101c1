"""What goes out to the bidders. Each document is made from one bidder's own rows."""
