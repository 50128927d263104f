"""Templates whose marks clash with neither LaTeX nor Lean: `<< value >>` and `<% statement %>`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jinja2 import Environment


def template_environment(package: str, **options: Any) -> "Environment":
    """For the files in a package's `templates/`."""
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        **options,
    )
