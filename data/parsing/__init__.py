"""From any file to a grid of cells: text, workbooks, numbers, dates, headings and layouts."""
