"""Request and response bodies. They validate, and the OpenAPI document is made from them."""
