"""Where people live, and what an earthquake does to them."""
