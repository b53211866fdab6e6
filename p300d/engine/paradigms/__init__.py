"""A paradigm is a way to present stimuli: the grid (row-column), the centre (RSVP), or spoken words (auditory)."""
