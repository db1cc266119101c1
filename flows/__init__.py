"""Flows: the stages in order, with or without Prefect."""
