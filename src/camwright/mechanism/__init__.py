"""Followers, chains and contacts: where everything is at each position of the working member."""
