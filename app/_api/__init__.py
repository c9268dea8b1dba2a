"""The public names. `photopic` exports them."""
