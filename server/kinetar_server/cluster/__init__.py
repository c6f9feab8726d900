"""What joins several machines. It is imported only where the settings ask for it."""
