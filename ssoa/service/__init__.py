"""What a buyer can do with a case, as functions. The workbench's pages and `ssoa edit` are fronts on them."""
