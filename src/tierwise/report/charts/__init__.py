"""One plot a file. Each is a plain dict in Plotly's figure format, so drawing one does not import Plotly."""
