"""The lines under a lineup, each a label and a sentence. Every `Answer` here is printable."""
