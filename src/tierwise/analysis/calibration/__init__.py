"""What to sell in a calibrated market, and how far that rests on what was assumed."""
