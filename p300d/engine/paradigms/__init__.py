"""The paradigms by which choices are flashed: the grid (row-column), the centre (RSVP) and the spoken one."""
