"""Hosts in Linux namespaces, joined as a plan predicts, for real programs to run across."""
