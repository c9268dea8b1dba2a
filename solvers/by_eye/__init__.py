"""What follows from a person's judgements: To, Woods, Goldstein & Peli (2013), Vision Research 90, 15-24."""
