"""What real time records."""
