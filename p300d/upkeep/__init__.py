"""What keeps an installation going for years: backups, and the certificate for HTTPS."""
