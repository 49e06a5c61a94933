"""The requests now stand in `tierwise.app.requests`."""
