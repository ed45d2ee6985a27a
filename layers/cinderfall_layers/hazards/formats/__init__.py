"""One module for each format of hazard map. ``recognise`` chooses among them."""
