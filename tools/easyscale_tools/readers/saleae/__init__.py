"""The files of Saleae's Logic 2."""
