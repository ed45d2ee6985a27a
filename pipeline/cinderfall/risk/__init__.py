"""Korea's design hazards, rates per year, people, and what a measure is worth."""
