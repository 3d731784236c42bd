"""What lets a widget drive optimisers while the notebook goes on."""
