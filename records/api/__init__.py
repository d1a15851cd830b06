"""What the API of every app shares. A view only reads its input, and calls a service."""
