"""Plans of firebreaks for a budget."""
