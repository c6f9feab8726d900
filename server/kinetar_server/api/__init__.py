"""The HTTP server: all features' routes, their authorisation, the pages and the OpenAPI document.

Read `routes.py` first, then `application.py`.
"""
