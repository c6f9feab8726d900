"""A client that plays a phone's part: it streams a recording at the pace it was made."""
