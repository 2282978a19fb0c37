"""Bytes to sheets of cells, for each kind of file. No meaning is read into a cell here."""
