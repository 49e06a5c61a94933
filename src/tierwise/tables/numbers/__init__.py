"""How people write numbers."""
