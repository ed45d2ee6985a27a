"""The stages of greenhouses, sheds and tanks."""
