"""Tables as people save them: text or workbook, to sheets of cells, to a header over columns of numbers."""
