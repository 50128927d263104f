"""What each command says: its document, its JSON and its picture."""
