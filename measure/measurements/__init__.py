"""One module for each measurement: its steps, procedure and result. `catalogue` lists them."""
