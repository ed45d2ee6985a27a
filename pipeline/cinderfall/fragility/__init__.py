"""Failure probabilities of roofs, greenhouses, sheds and tanks."""
