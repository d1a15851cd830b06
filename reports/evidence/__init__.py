"""An archive from which an assessor can check a report without the laboratory's database."""
