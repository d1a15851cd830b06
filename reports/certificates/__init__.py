"""The laboratory's own calibration certificate for a probe (Annex B)."""
