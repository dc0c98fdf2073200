"""The error of a scenario's checks. It has a key or a line, and the loader adds the file's name."""

from relay_coord.yaml_tree import DocumentError

ScenarioError = DocumentError
