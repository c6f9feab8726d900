"""Samples that the app Sensor Logger posts, message by message, with no beginning and no end."""
