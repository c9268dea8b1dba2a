"""One module for each meter's wire protocol."""
