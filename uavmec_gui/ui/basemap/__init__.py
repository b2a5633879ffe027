"""The offline map under the plan."""
