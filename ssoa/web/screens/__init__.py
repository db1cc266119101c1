"""One file a screen: what it shows, and the forms that it takes."""
