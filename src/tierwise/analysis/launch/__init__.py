"""What a launch plan costs, when it pays back, and how it can fail."""
