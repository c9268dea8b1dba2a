"""What a record says of cones, rods and melanopsin."""
