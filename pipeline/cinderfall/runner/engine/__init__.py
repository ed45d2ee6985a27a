"""Where heavy stages run, and where the building stock is kept meanwhile."""
