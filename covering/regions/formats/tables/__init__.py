"""Tables of points or geometries: in text, in spreadsheets and in Python."""
