"""What R has saved, read without R."""
