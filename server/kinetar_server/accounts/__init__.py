"""Who is calling: users, their sessions, and patients' links."""
