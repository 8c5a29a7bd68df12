"""The speed targets of `make bench`, each beside its measured figure."""
