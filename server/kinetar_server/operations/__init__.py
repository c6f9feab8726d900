"""What a load balancer, Prometheus or any visitor may ask: health, metrics and the site's facts.

Read `routes.py` first.
"""
