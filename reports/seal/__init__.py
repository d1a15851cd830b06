"""The laboratory's digital signature on a PDF. People's signatures are records instead."""
