"""`kinetar gateway`, which records body-worn Bluetooth sensors and sends them to a server."""
