"""Users, clients, history, locked records, stored files, jobs, and reading users' tables."""
