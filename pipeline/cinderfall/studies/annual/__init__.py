"""Risk per year: a town assessed at many return periods, and the results integrated over their rates."""
