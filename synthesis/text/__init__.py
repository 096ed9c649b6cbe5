"""From text to words, phones and full-context labels; question sets; users' text files."""
