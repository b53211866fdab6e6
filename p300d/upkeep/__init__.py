"""This package keeps an installation going for years, with backups and the certificate for HTTPS."""
