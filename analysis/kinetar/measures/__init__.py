"""Numbers that describe a bout."""
