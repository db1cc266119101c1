"""A run in words and pictures: the page, the workbook, the terminal summary and Markdown, in one wording."""

from ssoa.report.documents import write_documents
from ssoa.report.markdown import as_markdown
from ssoa.report.terminal import print_summary

__all__ = ["as_markdown", "print_summary", "write_documents"]
