"""What the reports say, as plain text. The page, the workbook, the terminal and Markdown only lay it out."""
