"""One module for each kind of file or object that is read."""
