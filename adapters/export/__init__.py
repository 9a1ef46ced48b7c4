"""What is sent out: subscribers' files and their delivery, the audit pack, and the board's report."""
