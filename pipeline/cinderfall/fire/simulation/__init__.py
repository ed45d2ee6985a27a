"""Fire in wind: a stochastic model of flames across gaps and of firebrands. The model is this project's own."""
