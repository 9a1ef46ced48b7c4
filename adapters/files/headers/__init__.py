"""Finding a grid's header, and deciding which table it holds and which column is which."""
