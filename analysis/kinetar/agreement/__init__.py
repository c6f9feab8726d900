"""How well raters, media and the machine agree. docs/studies.md defines each figure."""
