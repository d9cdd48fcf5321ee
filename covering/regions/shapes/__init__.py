"""The shapes that cover: their exact description, and how it is read."""
