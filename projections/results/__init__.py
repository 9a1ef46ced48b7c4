"""The rows and answers that questions return, and the words that they use."""
