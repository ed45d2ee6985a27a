"""Fire in wind: the stage, and what it reads and writes."""
