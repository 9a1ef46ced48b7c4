"""The pages that show the indices, say why they are as they are, and state their rules."""
