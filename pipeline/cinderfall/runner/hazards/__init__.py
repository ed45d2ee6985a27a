"""From the scenario's hazards to an intensity at each building and facility."""
