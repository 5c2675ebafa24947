"""Missions followed event by event: failures, starts, repairs and replacements."""
