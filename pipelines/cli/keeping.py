"""Commands that keep what cannot be worked out again."""

import click

COMMANDS: list[click.Command] = []
