"""What subscribers are sent for a day: its figures, what lies ahead, and notices in plain words."""
