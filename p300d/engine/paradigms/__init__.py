"""A paradigm is a way to present stimuli: the grid (matrix), the centre (RSVP), or spoken words (auditory)."""
