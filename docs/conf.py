"""Sphinx configuration. The build runs every gallery example, and needs no network."""

from sphinx_astropy.conf.v2 import *  # noqa: F403
from sphinx_astropy.conf.v2 import extensions

from minorbody_astropy import __version__

project = "minorbody_astropy"
author = "The minorbody_astropy developers"
copyright = "2026, the minorbody_astropy developers"
version = release = __version__

extensions = [*extensions, "matplotlib.sphinxext.plot_directive", "sphinx_gallery.gen_gallery"]
intersphinx_mapping = {}
exclude_patterns = ["_build"]
default_role = "obj"

html_title = project
html_static_path = []
html_logo = html_favicon = None
html_theme = "pydata_sphinx_theme"
html_theme_options = {"navigation_with_keys": False}

automodapi_inheritance_diagram = False
plot_include_source = True
plot_html_show_source_link = plot_html_show_formats = False
plot_formats = [("png", 100)]
plot_working_directory = str(__import__("pathlib").Path(__file__).parents[1])

sphinx_gallery_conf = {
    "examples_dirs": ["../examples/science", "../examples/studies", "../examples/practicum"],
    "gallery_dirs": ["gallery/science", "gallery/studies", "gallery/practicum"],
    "filename_pattern": r"\.py$",
    "abort_on_example_error": True,
    "download_all_examples": False,
    "write_computation_times": False,
}
