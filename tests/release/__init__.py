"""Golden tests: what each release promised, checked against the present code. See README.md."""
