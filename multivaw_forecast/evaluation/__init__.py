"""How past forecasts have fared: the backtest, the scores, and the prediction intervals."""
