"""A script that prints the OpenAPI document without a server, for the viewer's generated types."""

import json

from kinetar_server.api.routes import ROUTES
from kinetar_server.api.specification import build_document

if __name__ == "__main__":
    print(json.dumps(build_document(ROUTES), indent=2))
