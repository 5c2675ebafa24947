"""What a mission is: immutable, and validated once, when it is made."""
