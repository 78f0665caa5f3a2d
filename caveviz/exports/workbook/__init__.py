"""The Excel workbook: a summary with charts, then plain tables that pivot and filter."""
