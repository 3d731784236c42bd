"""What a widget needs of the page around it, and of the notebook."""
