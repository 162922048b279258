"""The annual report: one HTML file that needs no network or script, and a workbook."""
