"""What people read: the HTML report, plots, tables and the workbook."""
