"""What a restore must not undo, kept outside the database: who joined, consented, left or was
erased, the studies that they did it in, and those studies' cards.
"""
