"""A station's results for a paper: LaTeX tables, a paragraph of methods, and BibTeX."""
