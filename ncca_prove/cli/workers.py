"""The options of the commands that can share out their work."""

import click

jobs_option = click.option(
    "--jobs", type=int, default=1, metavar="N", help="Use this many local processes."
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Use the Dask cluster at, say, tcp://127.0.0.1:8786."
)
