"""Scores methods and parameter files on recordings with truth. Tracking itself never reads any of this."""
