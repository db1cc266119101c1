"""Sustainable supplier selection and order allocation."""
