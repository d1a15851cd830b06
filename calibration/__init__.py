"""Equipment, measuring systems, certificates, liquid batches and their checks."""
