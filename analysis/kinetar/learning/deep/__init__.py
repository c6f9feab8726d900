"""Singh et al.'s XceptionTime. Nothing outside this package imports torch."""
