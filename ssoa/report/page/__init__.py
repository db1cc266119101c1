"""`report.html`: one file that needs no network. Sections describe blocks, and the templates lay them out."""

from ssoa.report.page.render import sections_of, write_page

__all__ = ["sections_of", "write_page"]
