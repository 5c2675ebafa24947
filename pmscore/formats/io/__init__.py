"""Bytes, text and XML, read within limits."""
