"""Every sentence that the person sees or hears."""
